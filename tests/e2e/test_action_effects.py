"""The effects of rig actions, from the files that users write."""

import json

from bench import PLAIN


def rig_with(bench, action, attributes=""):
    bench.write("steps.xml", f"""<scenarios format="1" suite="own">
        <case topic="data" name="acts" rule="It acts"><action name="{action}"/></case></scenarios>""")
    return bench.write("rig.xml", f"""<rig format="1"><bus name="b"><tcp address="{bench.sim_tcp()[1]}"/>
        <device name="d" profile="{PLAIN}" unit="1">
        <action name="{action}" {attributes}><arg>touch</arg><arg>done</arg></action></device></bus></rig>""")


def run_on(bench, rig, *more):
    return bench.run("--rig", rig, "--scenarios", "steps.xml", "--filter", "own/*", *more)


def test_a_scenario_does_not_rack_a_breaker_in_without_permission(bench):
    rig = rig_with(bench, "rack-in")
    assert "needs --allow operate" in run_on(bench, rig, "--allow", "write,erase").text
    assert not (bench.folder / "done").exists()
    assert run_on(bench, rig, "--allow", "operate").having("pass") and (bench.folder / "done").exists()


def test_stated_effects_hold_in_the_run_and_in_its_replay(bench):
    rig = rig_with(bench, "source-on", 'effects="write, operate"')
    run = run_on(bench, rig, "--allow", "write")
    assert run.having("skip") and not (bench.folder / "done").exists()
    assert bench.mbconform("verify", "--replay", "--strict", run.out).status == 0
    assert "no effects" not in bench.mbconform("check", rig).text


def test_an_own_action_without_effects_runs_and_check_points_it_out(bench):
    rig = rig_with(bench, "source-on")
    assert run_on(bench, rig).having("pass")
    check = bench.mbconform("check", rig)
    assert check.status == 0 and "rig.xml:3: the action 'source-on' states no effects" in check.text


def test_a_misspelt_effect_is_refused_with_its_line(bench):
    check = bench.mbconform("check", rig_with(bench, "source-on", 'effects="operat"'))
    assert check.status == 2 and "rig.xml:3" in check.text and "operat" in check.text


def test_the_list_of_cases_shows_the_effects_of_their_actions(bench):
    listed = bench.mbconform("list", "cases", "--profile", "micrologic-com", "--json")
    assert listed.status == 0
    [case] = [case for case in json.loads(listed.text) if case["id"].endswith("/power-up-counted")]
    assert "operate" in case["effects"]


def test_check_points_out_an_action_that_a_scenario_needs_and_the_rig_lacks(bench):
    rig = rig_with(bench, "sorce-230", 'effects="read"')
    assert "needs the action" not in bench.mbconform("check", rig, "steps.xml").text
    for needed, hint in ("source-230", "the nearest spelling in the rig is 'sorce-230'"), ("heat", "would be skipped"):
        bench.write("steps.xml", f"""<scenarios format="1" suite="own">
            <case topic="data" name="acts" rule="It acts"><action name="{needed}"/></case></scenarios>""")
        check = bench.mbconform("check", rig, "steps.xml")
        assert check.status == 0 and f"own/data/acts needs the action '{needed}'" in check.text and hint in check.text


def test_check_points_out_only_the_misspelt_actions_of_a_family(bench):
    rig = bench.write("rig.xml", """<rig format="1"><bus name="b"><tcp address="127.0.0.1:1"/>
        <device name="d" profile="mb3" unit="1">
        <action name="power-cycel" effects="operate"><arg>true</arg></action></device></bus></rig>""")
    check = bench.mbconform("check", rig)
    assert check.status == 0 and check.text.count("needs the action") == 1
    assert "rig.xml:3: the case mb3/commands/power-up needs the action 'power-cycle'" in check.text
