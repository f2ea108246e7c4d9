"""The preflight, from the files and options that users write."""

from evidence import assert_replays


def test_the_doctor_checks_a_password_only_when_it_may_write(bench):
    conditions = "--condition", "wrong-password=operator", "--condition", "missing-module=io1"
    address = bench.sim_tcp(*conditions, profile="pact-nsx")[1]
    target = "--profile", "pact-nsx", "--tcp", address
    reading = bench.mbconform("doctor", *target)
    assert reading.status == 0 and "io1 is not fitted" in reading.text and "needs --allow write" in reading.text
    writing = bench.mbconform("doctor", *target, "--allow", "write", "--modules", "bscm,io1")
    assert writing.status == 3 and writing.text.count("MBCONFORM_PASSWORD_") == 1
    assert "password administrator: the device accepts it" in writing.text and "io1 should be fitted" in writing.text
    assert not bench.journals()


def test_the_findings_of_a_rig_replay(bench):
    rig = bench.write("rig.xml", """<rig format="1"><bus name="b"><simulated/>
        <device name="d" profile="pact-mtz-x" unit="1" modules="io1"
                conditions="wrong-password=administrator missing-module=io1 frame-loss=20"/></bus></rig>""")
    run = bench.run("--rig", rig, "--filter", "pact/commands/*-reset-*")
    assert run.status == 3 and not run.having("fail") and len(run.results["devices"][0]["bench_problems"]) == 2
    assert_replays(bench, run)


def test_rerun_failed_takes_the_cases_that_a_wrong_password_kept_out(bench):
    target = "--profile", "pact-mtz-x", "--sim"
    first = bench.run(*target, "--condition", "wrong-password", "--filter", "pact/sessions/set-*")
    assert first.status == 3 and not first.having("pass")
    again = bench.run(*target, "--rerun-failed", first.out)
    assert again.status == 0 and again.having("pass")


def test_a_misspelt_module_is_refused(bench):
    run = bench.run("--profile", "pact-mtz-x", "--sim", "--modules", "io1,oi2")
    assert run.status == 2 and "--modules: the profile has no module 'oi2'" in run.text


def test_run_and_doctor_warn_of_a_misspelt_action(bench):
    bench.write("steps.xml", """<scenarios format="1" suite="own">
        <case topic="data" name="acts" rule="It acts"><action name="source-230"/></case></scenarios>""")
    rig = bench.write("rig.xml", """<rig format="1"><bus name="b"><simulated/>
        <device name="d" profile="generic" unit="1">
        <action name="sorce-230" effects="read"><arg>true</arg></action></device></bus></rig>""")
    target = "--rig", rig, "--scenarios", "steps.xml"
    for done in bench.run(*target, "--filter", "own/*"), bench.mbconform("doctor", *target):
        assert done.status == 0 and done.text.count("the nearest spelling in the rig is 'sorce-230'") == 1
    assert "needs the action" not in bench.run(*target, "--filter", "common/data/*").text
