"""Results written as words: a side, W or L, a score line, a walkover."""

import re
from collections import Counter
from collections.abc import Mapping, Set
from typing import NamedTuple

from specrank.data.frames.table import GAPS
from specrank.io.layouts.layout import Layout, Source
from specrank.io.layouts.words import CHOICES, word_set

UNPLAYED = {"", *GAPS, "*", "tbd", "tba", "postponed", "cancelled", "canceled", "abandoned",
            "match abandoned", "p-p", "pp", "-:-", "scheduled", "vs", "v"}  # fmt: skip
DRAW = re.compile(
    r"(match )?(draw|drawn|tie|tied|equal|remis|jigo|unentschieden|empate|nul|neither|both"
    r"|drew( with)?|halved|all square|(about the )?same|no (preference|difference)"
    r"|tievote|bothbad_vote|agreed|repetition|stalemate|insufficient|timevsinsufficient|50move)"
    r"([\s_(-]+(both[\s_]?)?(bad|good)\)?)?|[dtx=½]|1/2|d\s?[/-]\s?d"
)
# By kind: what any column may say, and the codes that only a column about the result may.
_VOIDS = {
    "walkover": (
        r"w/o|walk[ _-]?over|forfeit(ed)?|fusen|w\.o\.?",
        r"wo|ff|def\.?|default|[bw]\+f(orfeit)?|\+\s?[-/:]\s?-|-\s?[-/:]\s?\+|1f-0f|0f-[01]f"
        r"|.*\d\s?\(?(ff?|w/?o|w\.o\.)\)?",
    ),
    "no-contest": (r"no[ _-]?(contest|result)", r"nc|nc\s?/\s?nc|nr|n/r|void"),
    "bye": (r"bye week", r"bye"),
}
_FIGURE = r"(\d{1,9}(?:[.,]5(?!\d))?½?|½)"
_SCORELINE = re.compile(rf"{_FIGURE}\s?[-–—:]\s?{_FIGURE}")
_ASIDE = re.compile(
    r"\([^()]*\)|(\s\dot|(?<![a-z])(ot|so|wo|aet|a\.e\.t|et|n\.[vpe]|pens?|ret|retired|ft))\b\.?"
)
_DECIDER = re.compile(r"\s\((\d+)[-–:](\d+)\)$")  # a tie-break in place of the last set
_SLASHED_SETS = re.compile(r"\d\d?/\d\d?(\(\d+\))?([ ,]+\d\d?/\d\d?(\(\d+\))?)+")
_LISTED = re.compile(r'\["?(\d+)"?, ?"?(\d+)"?\]')
_WINS = "w win won winner victory true yes y otw sow victoire victoria vitória vittoria sieg"
_LOSSES = (
    "l loss lost lose loser defeat false no n otl sol checkmated resigned timeout défaite derrota "
    "sconfitta niederlage"
)
VERBS = {
    **dict.fromkeys(["beat", "beats", "defeats", "def", "def."], 1),
    **dict.fromkeys(["lost to", "def by", "def. by", "defeated by"], -1),
}
_CLAIMS = {**dict.fromkeys(_WINS.split(), 1), **dict.fromkeys(_LOSSES.split(), -1), **VERBS}
_DEFAULTS = ("def", "def.")  # a default where it is rare, and else short for "defeats"
_CLOCK = re.compile(r"(0?[1-9]|1\d|2[0-3])(:[0-5][05]|([:.][0-5][05])?\s?[ap]m)")
# For a win, a loss and a draw, in French, Spanish, Portuguese, Italian and German.
_INITIALS = ("vdn", "vde", "gpe", "gpn", "vpn", "snu")
# Unless the sides are marked by them, these words count the sides in their usual order.
_COUNTING = (
    ("left", "right"), ("a", "b"), ("first", "second"), ("modela", "modelb"),
    ("player1", "player2"), ("p1", "p2"), ("team1", "team2"),
)  # fmt: skip
_SEATED = (("home", "away"), ("h", "a"), ("white", "black"), ("red", "blue"))
_CHESS = {"1-0", "0-1", "1/2-1/2", "½-½", "0.5-0.5", "*", "+--", "--+"}
_PRAISE = re.compile(r"^win(ner)?[\s_]+|[\s_]+(wins?|won|(is )?(much |\w+ly )?better)$|vote$")
_COMPARISON = re.compile(r"\[*([ab])\s?(>+|<+|=+|~)\s?([ab])\]*")


class Verdict(NamedTuple):
    margin: float
    kind: str  # "side", "claim" (as W or true), "line" (a score), "draw"


def is_chess(cells: Set[str]) -> bool:
    return {cell.replace(" ", "").replace(":", "-") for cell in cells} <= _CHESS


def bare(word: str) -> str:
    """Without a reason in brackets, as in "draw (split)"."""
    return re.sub(r"(?<=[a-z]) \([^\d]*\)$", "", word[:80])


def void_kind(word: str, about_result: bool) -> str | None:
    for kind, (anywhere, coded) in _VOIDS.items():
        if re.fullmatch(f"{anywhere}|{coded}" if about_result else anywhere, bare(word)[:40]):
            return kind
    return None


class Vocabulary:
    """Reads one column's words. A lone letter means what the best-fitting pair of words says."""

    def __init__(self, layout: Layout, source: Source, counts: Mapping[str, int]) -> None:
        self.view, self.order = source.view, layout.order
        self.side_view = source.view if source.coding in ("name", "verdict") else 1
        self.white = (-1 if layout.marks.backwards else 1) * (layout.marks.kind == "colour")
        lines = {word for word in counts if _SCORELINE.search(word[:40])}
        is_white_first = is_chess(lines)
        is_home_first = layout.marks.kind == "venue" and not (layout.one_cell or layout.as_given)
        self.line_order = (is_white_first and self.white) or is_home_first or self.order
        stated = stated_order(source.column)
        if stated and layout.marks.kind == "venue":
            self.line_order = -stated if layout.marks.backwards else stated
        elif stated or not layout.one_cell or layout.marks.side_of(source.column):
            self.line_order *= self.view
        self.initials = _initials({word for word in counts if word and word not in GAPS})
        self._own = {word for pair in _own_words(layout) for word in pair}
        self._kick_offs = _kick_offs(counts, lines)
        is_common = 4 * sum(counts.get(word, 0) for word in _DEFAULTS) > sum(counts.values())
        self._verbs = _DEFAULTS if is_common and not lines and source.coding == "verdict" else ()
        seen = Counter[str]()
        for word, rows in counts.items():
            seen[_side_word(word)] += rows
        sides, claims = _words_for_sides(layout), [("w", "l"), ("y", "n")]
        # A lone L is left in a "choice", and else a loss.
        in_turn = [*sides, *claims] if word_set(source.column) & CHOICES else [*claims, *sides]
        self.letters = max(in_turn, key=lambda pair: seen[pair[0]] + seen[pair[1]])
        self.sides: dict[str, int] = {}
        for pair in [self.letters] * (self.letters in sides) + sides:
            for word, side in zip(pair, (1, -1), strict=True):
                if len(word) > 1 or pair == self.letters:
                    self.sides.setdefault(word, side)

    def is_blank(self, word: str) -> bool:
        """A "v" may be a victory or the visitor, and not only a fixture."""
        is_known = word in (*self.initials, *self._verbs) or (word == "v" and word in self.sides)
        return word in self._kick_offs or (gives_no_result(word) and not is_known)

    def is_own(self, word: str) -> bool:
        """Whether it surely means a side, unlike "red" beside player1 and player2."""
        return _side_word(word) in self._own or _side_word(word) in ("home", "away", "h")

    def __call__(self, word: str) -> Verdict | None:
        word = word[:100]
        if word in self.initials:
            return Verdict(self.view * self.initials[word], "claim")
        if (side := self.sides.get(_side_word(word))) is not None:
            return Verdict(self.side_view * side, "side")
        if word in _CLAIMS and (len(word) > 1 or word in self.letters):
            return Verdict(self.view * _CLAIMS[word], "claim")
        if DRAW.fullmatch(word):
            return Verdict(0, "draw")
        if self.white and (go := re.match(r"([bw])\+", word)):
            return Verdict(self.white * (1 if go[1] == "w" else -1), "side")
        if compared := _COMPARISON.fullmatch(word):
            lead = {">": 1, "<": -1}.get(compared[2][0], 0) * (1 if compared[1] == "a" else -1)
            return Verdict(self.order * lead, "side") if compared[1] != compared[3] else None
        if re.fullmatch(r"w\s?[/-]\s?l|l\s?[/-]\s?w", word):
            return Verdict(self.view * _CLAIMS[word[0]], "claim")
        claimed = re.match(r"([a-z]+)\b[\s,]*(.*)", claim_first(word))
        if claimed and claimed[2] and (claimed[1] in _CLAIMS or DRAW.fullmatch(claimed[1])):
            lead, size = self.view * _CLAIMS.get(claimed[1], 0), _line(claimed[2])
            rest = _ASIDE.sub("", claimed[2].replace("/", " ")).strip(" -")
            if size is not None or re.fullmatch(r"(by \d.*|\d-\d-\d)?", rest):
                return Verdict(lead * (abs(size or 0) or 1), "claim")
        line = _line(word)
        return None if line is None else Verdict(self.line_order * line, "line")


def claim_first(word: str) -> str:
    """Turns "3-1 (w)" into "w 3-1"."""
    return re.sub(r"^(\d+\s?[-–:]\s?\d+)\s?\(?([wld])\)?$", r"\2 \1", word[:100])


def stated_order(column: str) -> int:
    """+1 for "score (home-away)", -1 for the reverse, and else 0."""
    title = column.casefold()
    is_home = [
        seat[0] == "h" for seat in re.findall(r"home|away|visitor|\b[ah]\b|\bv\b(?! )", title)
    ]
    if len(is_home) == 1 and re.search(r"(home|away|visitor).*first\)?$", title):
        is_home.append(not is_home[0])
    return (is_home == [True, False]) - (is_home == [False, True])


def _kick_offs(counts: Mapping[str, int], lines: Set[str]) -> set[str]:
    """The times of day that a list of fixtures shows where the score is yet to come."""
    times = {word for word in counts if _CLOCK.fullmatch(word)}
    alike = [line for line in lines - times if ":" in line] if times else []
    scores = [sorted(score) for line in alike for score in score_lines(line)]
    if not scores:
        return times
    lows, highs = zip(*scores, strict=True)
    is_padded = any(re.search(r"\b0\d", line[:40]) for line in alike)
    commonest = max(counts[line] for line in alike)
    target = _points_to_win({line: counts[line] for line in alike})

    def is_no_score(time: str) -> bool:
        if re.search(r"m$|^[12]\d:00", time) or (re.search(r"\b0\d", time) and not is_padded):
            return True
        low, high = sorted(map(int, time.split(":")))
        if target and _ends_a_game(low, high, target):
            return False
        if 0 < target < 30 <= high and len(scores) > 4:
            return True
        is_too_high = (
            low > max(lows) + 3 + (max(lows) - min(lows)) / 4 or high > 2 * max(highs) + 10
        )
        is_too_low = 2 * low < min(lows) and high < min(highs)
        return is_too_high or is_too_low or counts[time] > commonest + 1

    return set(filter(is_no_score, times))


def _points_to_win(counts: Mapping[str, int]) -> float:
    """The higher figure of most scores, as in a game to 11; else 0."""
    highs = Counter[float]()
    for line, rows in counts.items():
        for score in score_lines(line):
            highs[max(score)] += rows
    high, rows = highs.most_common(1)[0]
    return high * (2 * rows > highs.total())


def _ends_a_game(low: float, high: float, target: float) -> bool:
    return high == target or (high > target and high - low == 2)


def _initials(cells: Set[str]) -> dict[str, int]:
    """What the letters mean, if they are not English."""
    if "n" in cells and cells - {"n"} <= {"1", "2"} and len(cells) > 1:
        return {"n": 0}
    if cells == {"l", "e", "v"}:
        return {"e": 0}
    fitting = (letters for letters in _INITIALS if set(letters[:2]) <= cells <= set(letters))
    return dict(zip(next(fitting, ""), (1, -1, 0), strict=False))


def _own_words(layout: Layout) -> list[tuple[str, str]]:
    a, b, marks = _squeezed(layout.a), _squeezed(layout.b), layout.marks
    first, second = (
        min(word_set(layout.a) & marks.a, default=""),
        min(word_set(layout.b) & marks.b, default=""),
    )
    pairs = [(a, b), (re.sub("(id|name)$", "", a), re.sub("(id|name)$", "", b)), (first, second)]
    pairs += [(first[:1], second[:1]), (a[:1], b[:1])]
    pairs += [(noun + first, noun + second) for noun in ("model", "player", "team")]
    return pairs


def _words_for_sides(layout: Layout) -> list[tuple[str, str]]:
    """For a and for b, their columns' own words first."""
    pairs = _own_words(layout)
    for usual, is_turned in ((_COUNTING, layout.order < 0), (_SEATED, layout.marks.backwards)):
        pairs += [(other, one) if is_turned else (one, other) for one, other in usual]
    return [(one, other) for one, other in pairs if one and other and one != other]


def gives_no_result(word: str) -> bool:
    return word in UNPLAYED or _is_unfinished(word) or bool(void_kind(word, about_result=True))


def _is_unfinished(word: str) -> bool:
    """A score line that stops short says nothing of who won."""
    return bool(re.search(r"\d.*\b(ret|retired|def|abd|abn)\b", word[:100]))


def score_lines(word: str) -> list[list[float]]:
    """Each score in the text, but for those in brackets."""
    return [[*map(_figure, line)] for line in _SCORELINE.findall(_without_asides(word))]


def _without_asides(word: str) -> str:
    word = word[:100]
    if listed := _LISTED.fullmatch(word):
        return "-".join(listed.groups())
    word = word.replace("/", "-") if _SLASHED_SETS.fullmatch(word) else word.replace("1/2", "½")
    return _ASIDE.sub(" ", word)


def _line(word: str) -> float | None:
    """The first side's lead: in sets if there are several scores."""
    leads = [mine - theirs for mine, theirs in score_lines(word)]
    rest = _SCORELINE.sub("", _without_asides(word)).strip(" ,;/[]*")
    if not leads or rest or _is_unfinished(word):
        return None
    if len(leads) == 1:
        return leads[0]
    sets = sum((lead > 0) - (lead < 0) for lead in leads)
    if not sets and (decider := _DECIDER.search(word[:100])):
        return 1 if int(decider[1]) > int(decider[2]) else -1
    return sets


def _figure(text: str) -> float:
    return float(text.rstrip("½").replace(",", ".") or 0) + 0.5 * text.endswith("½")


def _side_word(word: str) -> str:
    return _squeezed(_PRAISE.sub("", word[:100]))


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_.-]+", "", text.casefold())
