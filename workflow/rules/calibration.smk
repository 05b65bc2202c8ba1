# Error rates and power of the significance tests.


rule calibration_tests:
    input:
        **stage_inputs("calibration"),
    output:
        scores=f"{RESULTS}/calibration/{{scenario}}/{{batch}}.npz",
    log:
        f"{RESULTS}/logs/calibration_tests/{{scenario}}/{{batch}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(lambda w: memory_mb(scenario_shape(w), squares=8, matrices=4)),
        runtime=growing(
            lambda w: minutes(
                scenario_shape(w), products=CONFIG["calibration"]["permutations"] * batch_size(w)
            )
        ),
    params:
        **step(
            "calibration.tests",
            lambda w: SIMULATION.stage_batch("calibration", w.scenario, w.batch),
        ),
    shell:
        COMMAND


rule calibration_figure:
    input:
        after=SIMULATION.stage_inputs("calibration", "calibration"),
    output:
        **figure("calibration", "calibration", "Calibration"),
        table=table("calibration", "calibration", "Calibration"),
        settings=settings_path(RESULTS, "calibration"),
    log:
        f"{RESULTS}/logs/calibration_figure.log",
    conda:
        ENVIRONMENT
    params:
        **step("calibration.figure", lambda w: stage_figure("calibration")),
    shell:
        COMMAND


STAGE_FILES["calibration"] = outputs(rules.calibration_figure)
