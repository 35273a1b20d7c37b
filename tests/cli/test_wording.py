import pytest

import specrank as sr
from specrank.cli.outputs import as_table
from specrank.cli.wording import with_flags
from specrank.rankers.base import fit_of
from specrank.rankers.registry import METHODS
from specrank.results.explanation import explanation
from tests.cli.test_commands import COMMANDS, run

KEYWORDS = {"a", "b", "reverse", "skip_invalid", "day_first", "alpha", "half_life", "score_a"}
RESULTS = "winner,loser\nAna,Bo\nBo,Cy\nCy,Ana\nAna,Cy\n"


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Say a='Home team', b='x', reverse=True.", "Say `--a 'Home team' --b x --reverse`."),
        ("Name them with a= and b=.", "Name them with --a and --b."),
        ("Give day_first=True or day_first=False.", "Give --day-first or --month-first."),
        ("alpha is -1; a's half_life needs dates.", "--alpha is -1; a's --half-life needs dates."),
        ("Row 2: 'alpha=0' and \"it's a=\" are no results.", None),
        ("score_a = 'x', and epsilon=0.", None),
    ],
)
def test_keywords_become_flags_outside_quotes(message, expected):
    assert with_flags(message, KEYWORDS) == (expected or message)


def test_each_way_in_gets_its_own_advice(write):
    path = write(RESULTS + "Ana,\nBo,Ana\n")
    with pytest.raises(sr.InputError, match="skip_invalid=True") as error:
        sr.read_matches(path)
    printed = run("rank", path, status=1).stderr
    assert "--skip-invalid" in printed
    assert "skip_invalid" not in printed
    assert "--skip" not in str(error.value)


@pytest.mark.filterwarnings("always::specrank.RankingWarning")
def test_quiet_leaves_results_and_notices(write):
    path = write(RESULTS)
    quiet, usual = run("rank", path, "--quiet"), run("rank", path)
    assert (quiet.stdout, quiet.stderr) == (usual.stdout, "")
    assert "Ranked with" in usual.stderr
    assert run("rank", write(RESULTS + "Di,Ed\n"), "-q").stderr.startswith("Note: The league is")


def test_versus_says_what_it_expected(write, tmp_path):
    path, model = write(RESULTS), tmp_path / "m.specrank"
    run("rank", path, "--save", model)
    assert "name the opponent too" in run("versus", model, "Ana", status=1).stderr
    assert "rank them and save the model" in run("versus", path, "Ana", "Bo", status=1).stderr
    assert "is a saved model" in run("inspect", model, status=1).stderr


@pytest.mark.filterwarnings("always")
def test_versus_says_what_the_results_cannot(write, tmp_path):
    model = tmp_path / "m.specrank"
    run("rank", write(RESULTS + "Di,Ed\n"), "--save", model)
    assert "Note" not in run("versus", model, "Ana", "Bo").stderr
    assert "no home advantage" in run("versus", model, "Ana", "Bo", "--home").stderr
    pairs = write("first,second\nAna,Di\nDi,Ed\nEd,Bo\nBo,Cy\n")
    assert (
        "of pair 1 and 1 more, so their chances are only a guess"
        in run("versus", model, pairs).stderr
    )
    run("rank", write("home,away,winner\nAl,Bo,Al\nBo,Al,Bo\nAl,Cy,Al\n"), "--save", model)
    assert "Note" not in run("versus", model, "Al", "Bo", "--home").stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_switches_show_no_value(command):
    text = run(command, "--help").stdout
    assert "--quiet" in text
    assert "<bool>" not in text


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--at 2020", "--at needs dated matches"),
        ("--by nope", "given as --by."),
        ("--threads 0", "from 1 to 1024, or left out."),
    ],
)
def test_errors_name_the_flag(write, flags, expected):
    assert expected in run("rank", write(RESULTS), *flags.split(), status=1).stderr


def test_none_is_taken_as_errors_spell_it(write):
    assert "Ana" in run("rank", write(RESULTS), "--half-life", "None").stdout


def test_a_table_fits_the_terminal(monkeypatch):
    model = sr.rank(sr.simulate(20, 300, drift=0.5).matches, method="elo")
    monkeypatch.setenv("COLUMNS", "60")
    *table, _, remark = as_table(model.leaderboard(0.95), on_screen=True).splitlines()
    assert max(map(len, table[1:])) <= 60
    assert "lower" in table[0]
    assert remark.startswith("No room for losses, wins, best_rank")
    assert "losses" in as_table(model.leaderboard(0.95))
    assert "ranked as of 2024-12" in explanation(fit_of(model))


@pytest.mark.parametrize("method", [name for name in METHODS if name != "auto"])
def test_every_method_is_explained_without_figures(method):
    truth = sr.simulate(12, 100)
    text = explanation(fit_of(sr.rank(truth.matches, truth.X, method)))
    assert text.startswith(f"Ranked with {method}, ")
    assert "=" not in text
