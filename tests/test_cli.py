from tests.support import somabci


def test_a_terminal_without_unicode_gets_the_results(tmp_path):
    printed = somabci("audit", cwd=tmp_path, env={"PYTHONIOENCODING": "ascii"}).stdout
    assert r"100 \xd7 21 \xf7 80 = 26.25" in printed
