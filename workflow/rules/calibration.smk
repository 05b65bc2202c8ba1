# Error rates and power of the significance tests.


rule calibration_tests:
    input:
        **stage_inputs("calibration"),
        code=code("calibration_tests"),
    output:
        scores=f"{RESULTS}/calibration/{{scenario}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/calibration_tests/{{scenario}}/{{batch}}.log",
    threads: 1
    resources:
        mem_mb=growing(lambda w: memory_mb(scenario_shape(w), squares=8, matrices=4)),
        runtime=growing(
            lambda w: minutes(
                scenario_shape(w), products=CONFIG["calibration"]["permutations"] * batch_size(w)
            )
        ),
    params:
        settings=settings(lambda w: SIMULATION.stage_batch("calibration", w.scenario, w.batch)),
        files=files,
    shell:
        step("calibration_tests")


rule calibration_figure:
    input:
        after=SIMULATION.stage_inputs("calibration", "calibration"),
        code=code("calibration_figure"),
    output:
        **figure("calibration", "calibration", "Calibration"),
        table=table("calibration", "calibration", "Calibration"),
    log:
        f"{RESULTS}/logs/calibration_figure.log",
    params:
        settings=settings(lambda w: stage_figure("calibration")),
        files=files,
    shell:
        step("calibration_figure")


rule calibration:
    input:
        rules.calibration_figure.output,
