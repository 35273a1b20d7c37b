import io
import sys
import time

import pytest

import specrank as sr
from specrank import _progress
from specrank.rankers.svd import SVD


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(("stream", "patience"), [(Terminal, 0), (Terminal, 60), (io.StringIO, 0)])
def test_only_a_slow_fit_on_a_terminal_shows_progress(stream, patience, monkeypatch):
    solve, screen = SVD.solve, stream()
    monkeypatch.setattr(SVD, "solve", lambda *arguments: time.sleep(0.3) or solve(*arguments))
    monkeypatch.setattr(_progress, "PATIENCE", patience)
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    sr.SVDRank().fit(sr.simulate(20, 400).matches)
    assert ("Ranking" in screen.getvalue()) == (stream is Terminal and not patience)
