"""What --out holds, and what verify finds in it."""

import json
import re
import shutil

import jsonschema
import pytest

from bench import BIN, PLAIN, ROOT, SAMPLES, Relay, ask, free_port
from evidence import CASE, FAULTY, FEW, assert_replays, bundle_of, files_of, forge, limit_files_to


def key_pair(bench, *options):
    private, public = bench.fresh("key"), bench.fresh("public")
    assert bench.spawn("openssl", "genpkey", "-algorithm", "ed25519", "-out", private, *options).status == 0
    assert bench.spawn("openssl", "pkey", "-in", private, "-passin", "pass:open", "-pubout", "-out", public).status == 0
    return private, public


def test_the_commands_of_the_manual_work_and_find_a_change(bench):
    bench.environment["PATH"] = f"{BIN}:{bench.environment['PATH']}"
    make, check, show = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/evidence.md").read_text(), re.DOTALL)
    run = bench.spawn("bash", "-ec", make + check + show)
    assert run.status == 0 and "Signature: good" in run.text and "Write Single Coil" in run.text
    (bench.folder / "results/junit.xml").write_text("<testsuites/>")
    assert "junit.xml: FAILED" in bench.spawn("bash", "-ec", check).text
    forge(bench.folder / "results", "junit.xml", "/>", " />")
    assert "Signature Verification Failure" in bench.spawn("bash", "-ec", check).text


def test_a_bundle_says_how_it_came_about_and_holds_its_inputs(bench):
    run = bench.run("--rig", ROOT / "rigs/simulated.xml", "--filter", CASE, "--seed", 5, "--meta", "build=47=11")
    results, files = run.results, files_of(run.out)
    assert (results["meta"], results["seed"], results["filters"]) == ({"build": "47=11"}, 5, [CASE])
    assert results["host"] and results["started"] <= results["finished"]
    device = results["devices"][0]
    assert (device["firmware"], device["allowed"]) == ("1.0", ["write"]) and device["resolution_ns"] >= 16_000_000
    assert files["inputs/rig.xml"] == (ROOT / "rigs/simulated.xml").read_bytes()
    assert files["inputs/profile/generic.xml"] == (ROOT / "fixtures/profiles/generic.xml").read_bytes()


def test_the_rig_of_a_command_line_runs_again(bench):
    run = bench.run(*FAULTY, "--baud", 9600)
    again = bench.run("--rig", bundle_of(run) / "inputs/rig.xml", "--filter", "*/fc05-*", "--allow", "all")
    assert again.verdicts == run.verdicts and "9600" in again.results["devices"][0]["target"]


def test_results_keep_to_their_schema(bench):
    schema = json.loads((ROOT / "schemas/results.schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    jsonschema.validate(json.loads((SAMPLES / "results.json").read_text()), schema)

    def closed(part):
        if not isinstance(part, dict):
            return part
        return {**{key: closed(value) for key, value in part.items()}, **({"additionalProperties": False} if "properties" in part else {})}

    # Closed, so that a member which the schema lacks is found.
    validator = jsonschema.Draft202012Validator(closed(schema))
    runs = [bench.run(*FAULTY, "--filter", "*/tcp/*", "--filter", "*/*-quantity-zero", "--filter", "*/timing/*-silence", "--waivers", SAMPLES / "waivers.xml"),
            bench.run("--profile", "pact-mtz-x", "--sim", "--filter", "pact/sessions/open-and-close", "--meta", "a=b"),
            bench.run("--profile", PLAIN, "--tcp", free_port(), "--filter", CASE)]
    assert runs[0].results
    runs.append(bench.mbconform("merge", runs[0].out, SAMPLES.parent / "bundle-1", "--out", "merged", out=bench.folder / "merged"))
    for run in runs:
        validator.validate(run.results)
    assert not validator.is_valid({**runs[0].results, "cases": [{**runs[0].results["cases"][0], "verdict": "fine"}]})


def test_an_earlier_bundle_goes_only_with_force_and_other_files_stay(bench):
    out = bundle_of(bench.run(*FAULTY, "--sign", key_pair(bench)[0], "--waivers", SAMPLES / "waivers.xml"))
    (out / "inputs/notes.txt").write_text("mine")
    before = files_of(out)
    refused = bench.mbconform("run", *FEW, "--out", out)
    assert refused.status == 2 and "--force" in refused.text and "PASS" not in refused.text and files_of(out) == before
    assert bench.mbconform("run", *FEW, "--out", out, "--force", out=out).verdicts[CASE] == "pass"
    assert set(before) - set(files_of(out)) == {"SHA256SUMS.sig", "inputs/waivers.xml"}


def test_verify_names_each_changed_missing_and_added_file(bench):
    out = bundle_of(bench.run(*FEW))
    assert bench.mbconform("verify", out).status == 0
    (out / "junit.xml").write_text("x")
    (out / "trace.pcapng").unlink()
    (out / "inputs/.more").write_text("")
    (out / "inputs/rig.xml").rename(bench.folder / "outside.xml")
    (out / "inputs/rig.xml").symlink_to(bench.folder / "outside.xml")
    check = bench.mbconform("verify", out)
    assert check.status == 1
    assert check.text.splitlines()[:4] == ["CHANGED inputs/rig.xml", "CHANGED junit.xml", "MISSING trace.pcapng", "ADDED inputs/.more"]
    assert bench.mbconform("verify", out / "inputs").status == 2


def test_a_signature_fits_one_key_and_one_content(bench):
    (private, public), (_, other) = key_pair(bench, "-aes256", "-pass", "pass:open"), key_pair(bench)
    for unusable in (private, public):
        run = bench.run(*FEW, "--sign", unusable)
        assert run.status == 2 and "not a private Ed25519 key" in run.text and not run.out.exists()
    bench.environment["MBCONFORM_KEY_PASSPHRASE"] = "open"
    out = bundle_of(bench.run(*FAULTY, "--sign", private))
    assert bench.mbconform("verify", out, "--key", public).status == 0
    assert "BAD signature" in bench.mbconform("verify", out, "--key", other).text
    forge(out, "results.json", '"fail"', '"pass"')
    assert bench.mbconform("verify", out).status == 0 and bench.mbconform("verify", out, "--key", public).status == 1
    (out / "SHA256SUMS.sig").unlink()
    assert bench.mbconform("verify", out, "--key", public).status == 1


def test_a_merged_bundle_holds_its_parts_and_covers_up_no_change(bench):
    private, public = key_pair(bench)
    parts = [bundle_of(bench.run(*FAULTY, "--shard", f"{index}/2", "--meta", f"rig={index}")) for index in (1, 2)]
    merged = bench.mbconform("merge", *parts, "--out", "all", "--sign", private, out=bench.folder / "all")
    assert merged.results["meta"] == {"rig": "1; 2"} and files_of(merged.out / "parts/2") == files_of(parts[1])
    assert bench.mbconform("verify", merged.out, "--key", public).status == 0
    assert_replays(bench, merged)
    forge(merged.out, "results.json", '"verdict":"fail"', '"verdict":"pass"')
    assert "is not what its parts give" in bench.mbconform("verify", merged.out, "--replay").text
    (parts[0] / "junit.xml").write_text("")
    refused = bench.mbconform("merge", *parts, "--out", "again")
    assert refused.status == 2 and "junit.xml" in refused.text


def spellings(secret):
    swapped = bytes(secret[index ^ 1] for index in range(len(secret)))
    for form in (secret, swapped):
        yield from (form, form.decode().encode("utf-16-le"), form.hex().encode(), form.hex().upper().encode(), form.hex(" ").upper().encode())


@pytest.mark.parametrize("link", ["tcp", "pty", "echo"])
def test_a_password_is_in_no_byte_of_the_bundle(bench, link):
    secret = b"Zq7x"
    # The breaker's own profile, in which the password is no secret.
    bench.write("breaker.xml", '<profile format="1" id="own" name="Own" extends="pact-mtz-x"><password name="administrator" factory="Zq7x"/></profile>')
    bench.write("secret.txt", "Zq7x\n")
    profile = "breaker.xml" if link == "echo" else "pact-mtz-x"
    target = {"tcp": lambda: '<tcp address="{}"/>'.format(bench.sim_tcp(profile="breaker.xml")[1]),
              "pty": lambda: '<serial path="{}" baud="115200"/>'.format(bench.sim_pty("--baud", 115200, profile="breaker.xml")[1]),
              "echo": lambda: '<simulated adapter="usb-1ms,echo"/>'}[link]()
    rig = bench.write("rig.xml", f"""<rig format="1"><!-- The password is Zq7x. --><bus name="b">{target}
        <device name="d" profile="{profile}" unit="1" allow="write"><password name="administrator" file="secret.txt"/></device></bus></rig>""")
    run = bench.run("--rig", rig, "--filter", "pact/sessions/open-and-close", "--filter", "*/ifm-set-validity-duration-wrong-password", "--meta", "note=used Zq7x", "--timeout", "1min")
    assert "pact/sessions/open-and-close" in run.having("pass")
    for name, content in files_of(run.out).items():
        assert [form for form in spellings(secret) if form in content] == [], name
    traffic = [event for case in run.results["cases"] for attempt in case["attempts"] for event in attempt["traffic"]]
    for kind in ("sent", "received"):
        assert secret[:3] not in b"".join(bytes.fromhex(event["bytes"]) for event in traffic if event["kind"] == kind)
    masked = [event for event in traffic if "masked" in event]
    assert masked and all(bytes.fromhex(event["bytes"])[place] == 0x2A for event in masked for place in event["masked"])
    assert b"password masked" in (run.out / "trace.pcapng").read_bytes()
    assert_replays(bench, run)


@pytest.mark.parametrize("base, user, passwords, fault, cases", [
    ("pact-nsx", "administrator", ("Zq7x", "Yr8w"), "password-half-checked", "pact/commands/micrologic-567-set-*"),
    ("micrologic-com", "access-code", ("4711", "5822"), "access-code-unchecked", "micrologic-com/commands/*"),
])
def test_the_evidence_is_the_same_whatever_the_password(bench, base, user, passwords, fault, cases):
    """This also finds what no search can: a number, a near miss, or a CRC over either."""
    found = []
    for password in passwords:
        bench.write("own.xml", f'<profile format="1" id="own" name="Own" extends="{base}"><password name="{user}" factory="{password}"/></profile>')
        run = bench.run("--profile", "own.xml", "--sim", "--sim-adapter", "usb-1ms,echo", "--fault", fault, "--filter", cases)
        assert run.having("fail") and '"masked"' in (run.out / "results.json").read_text()
        found.append((run.results["cases"], files_of(run.out / "inputs"), (run.out / "replay/plan.xml").read_text(),
                      [line for line in (run.out / "replay/bus-1.txt").read_text().splitlines() if " calendar " not in line]))
    assert found[0] == found[1]


def test_a_password_that_is_a_number_is_in_no_byte_of_the_bundle(bench):
    relay = Relay(bench.sim_tcp("--fault", "access-code-unchecked", profile="micrologic-com")[1])
    bench.environment["MBCONFORM_PASSWORD_ACCESS_CODE"] = "47110"
    run = bench.run("--profile", "micrologic-com", "--tcp", relay.address, "--allow", "all", "--timeout", "1min", "--filter", "*/protection-energize-relays")
    files = files_of(bundle_of(run))
    # Two bytes alone turn up by chance, so the search is for the requests that carried them.
    secret = (47110).to_bytes(2, "big")
    carriers = [pdu[:pdu.index(secret) + 2] for pdu in relay.requests if secret in pdu]
    assert carriers and all(pdu[:-2] + b"**" in files["trace.pcapng"] for pdu in carriers)
    for form in (form for pdu in carriers for form in (pdu, pdu.hex().upper().encode(), pdu.hex(" ").upper().encode())):
        assert not any(form in content for content in files.values())
    assert not any(re.search(rb"(?<![\w.])(47110|0xB806)\b", files[name]) for name in files if name not in ("trace.pcapng", "replay/bus-1.txt"))
    assert_replays(bench, run)


def test_a_run_with_a_password_in_hex_replays(bench):
    bench.write("own.xml", '<profile format="1" id="own" extends="micrologic-com"><password name="access-code" factory="0x0000"/></profile>')
    run = bench.run("--profile", "own.xml", "--sim", "--filter", "*/protection-energize-relays")
    assert run.having("pass")
    assert_replays(bench, run)


def test_a_password_that_the_device_gives_away_is_masked_too(bench):
    server = bench.sim_tcp()[1]
    assert ask(server, bytes.fromhex("10 0000 0002 04") + b"Zq7x")[0] == 16
    bench.environment["SECRET"] = "Zq7x"
    rig = bench.write("rig.xml", f"""<rig format="1"><bus name="b"><tcp address="{server}"/>
        <device name="d" profile="{PLAIN}" unit="1"><password name="user" env="SECRET"/></device></bus></rig>""")
    run = bench.run("--rig", rig, "--filter", "*/fc03-every-address")
    assert run.status == 0 and '"masked"' in (run.out / "results.json").read_text()
    assert not any(form in content for content in files_of(run.out).values() for form in spellings(b"Zq7x"))
    assert_replays(bench, run)


def test_a_disk_without_room_is_found_before_the_first_frame(bench):
    relay = Relay(bench.sim_tcp()[1])
    run = bench.run("--profile", PLAIN, "--tcp", relay.address, "--allow", "write", preexec_fn=lambda: limit_files_to(100_000))
    assert run.status == 3 and "cannot reserve" in run.text and relay.requests == [] and files_of(run.out) == {}


@pytest.mark.parametrize("out", ["file", "file/out"])
def test_a_folder_that_cannot_be_made_is_found_before_the_first_frame(bench, out):
    relay = Relay(bench.sim_tcp()[1])
    bench.write("file", "")
    run = bench.mbconform("run", "--profile", PLAIN, "--tcp", relay.address, "--allow", "write", "--out", out)
    assert run.status == 3 and f"cannot make the folder {out}" in run.text and relay.requests == []


@pytest.mark.parametrize("room", [0, 20_000])
def test_a_disk_that_fills_during_the_run_leaves_the_device_and_the_old_bundle_as_they_were(bench, room):
    """With no room at all, the journal cannot be written either."""
    relay = Relay(bench.sim_tcp()[1])
    pattern = bytes(range(200))
    assert ask(relay.server, bytes.fromhex("10 0000 0064 C8") + pattern)[0] == 16
    out = bench.folder / "out"
    shutil.copytree(SAMPLES.parent / "bundle-1", out)
    before = files_of(out)

    def fill_disk(pdu):
        if pdu[0] == 16:
            limit_files_to(room, run.process.pid)

    relay.holds = fill_disk
    run = bench.mbconform("run", "--profile", PLAIN, "--tcp", relay.address, "--allow", "write", "--filter", "*/fc16-fills-scratch-blocks",
                          "--repeat", 300, "--timeout", "1min", "--out", out, "--force")
    assert run.status == 3 and (room == 0 or "File too large" in run.text)
    assert 0 < sum(pdu[0] == 16 for pdu in relay.requests) < 300
    assert ask(relay.server, bytes.fromhex("03 0000 0064"))[2:] == pattern and bench.journals() == [] and files_of(out) == before
