"""The published XSDs take the project's own files, and name just what the program takes."""

import copy
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from bench import ROOT, SAMPLES

XS = "{http://www.w3.org/2001/XMLSchema}"
KINDS = ["profile", "rig", "scenarios"]


def files_of(kind):
    found = [file for folder in ("tests/samples", "rigs", "fixtures", "examples") for file in sorted((ROOT / folder).rglob("*.xml"))]
    return [file for file in found if ElementTree.parse(file).getroot().tag == kind]


def validate(kind, *files):
    return subprocess.run(["xmllint", "--noout", "--schema", ROOT / f"schemas/{kind}.xsd", *files], capture_output=True, text=True)


class Schema:
    def __init__(self, kind):
        root = ElementTree.parse(ROOT / f"schemas/{kind}.xsd").getroot()
        self.parts = {(part.tag, part.get("name")): part for part in root}
        self.types = {name for tag, name in self.parts if tag == XS + "complexType"}

    def declared(self, type_name, tag, group_tag):
        """The attributes or child elements of a type, each with its own type."""
        own = self.parts[XS + "complexType", type_name]
        parts = [own, *(self.parts[group.tag, group.get("ref")] for group in own.iter(XS + group_tag))]
        return {item.get("name"): item.get("type") for part in parts for item in part.iter(XS + tag)}

    def typed(self, element, type_name):
        yield element, type_name
        for child in element:
            yield from self.typed(child, self.declared(type_name, "element", "group")[child.tag])


@pytest.mark.parametrize("kind", KINDS)
def test_the_projects_files_are_valid(kind):
    assert files_of(kind)
    checked = validate(kind, *files_of(kind))
    assert checked.returncode == 0, checked.stderr


@pytest.mark.parametrize("right, wrong", [('access="r"', 'access="read"'), ('response="50ms"', 'response="50"'), ("<limits", "<limit")])
def test_a_mistake_is_invalid(bench, right, wrong):
    assert validate("profile", bench.write("wrong.xml", (SAMPLES / "units.xml").read_text().replace(right, wrong))).returncode != 0


@pytest.mark.parametrize("kind", KINDS)
def test_each_element_has_the_attributes_and_children_that_the_program_takes(bench, kind):
    """The program lists what it knows when it refuses a name."""
    schema, expected = Schema(kind), {}
    for folder in ("tests/samples", "examples", "rigs", "fixtures"):
        shutil.copytree(ROOT / folder, bench.folder / folder)
    unseen = set(schema.types)
    for file in files_of(kind):
        root = ElementTree.parse(file).getroot()
        for index, (_, type_name) in enumerate(schema.typed(root, kind)):
            if type_name not in unseen:
                continue
            unseen.remove(type_name)
            for tag, group_tag in (("attribute", "attributeGroup"), ("element", "group")):
                changed = copy.deepcopy(root)
                element = list(changed.iter())[index]
                element.set("qqqqqq", "1") if tag == "attribute" else ElementTree.SubElement(element, "qqqqqq")
                name = file.relative_to(ROOT).with_name(f"{type_name}-{tag}.xml")
                bench.write(name, ElementTree.tostring(changed, encoding="unicode"))
                expected[str(name)] = set(schema.declared(type_name, tag, group_tag))
    assert not unseen

    said = bench.mbconform("check", *expected).text
    known = {name: set(names.split(", ")) - {""} for name, names in re.findall(r"^(\S+?):.*; (?:known: (.*)|there are none)$", said, re.M)}
    assert known == expected, said
