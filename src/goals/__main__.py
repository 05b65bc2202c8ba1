from goals.cli._main import main

main(prog_name="goals")
