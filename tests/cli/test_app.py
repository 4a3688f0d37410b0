from tests.support import planted_run, somabci, write_fif


def test_a_terminal_without_unicode_gets_the_results(work):
    write_fif(work.root / "files/1.fif", planted_run(n_trials=4))
    arguments = ("add-cohort", "lab", "--pattern", "files/{subject}.fif")
    printed = somabci(*arguments, cwd=work.root, env={"PYTHONIOENCODING": "ascii"}).stdout
    assert r"'left' \xd7 2" in printed
