"""One league, laid out as many sites and programs lay theirs out. The truth is known."""

# ruff: noqa: E501
import csv
import io
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

import specrank as sr
from tests.helpers import rows_of

TEAMS = ["Herons", "Otters", "Lynxes", "Red Kites", "Stoats", "Voles", "Wrens", "Adders"]


def played(count, draws, seed=0):
    """Games between a home side h and an away side v, with much that is not the result."""
    rng = np.random.default_rng(seed)
    for i in range(count):
        home, away = rng.choice(len(TEAMS), 2, replace=False)
        h, v = TEAMS[home], TEAMS[away]
        hs, vs = rng.choice(6, 2, replace=draws).tolist()
        lead = int(np.sign(hs - vs))
        yield SimpleNamespace(
            i=i, h=h, v=v, hs=hs, vs=vs, lead=lead, hid=100 + home, vid=100 + away,
            w=(None, h, v)[lead], l=(None, v, h)[lead], ws=max(hs, vs), ls=min(hs, vs),
            date=str(np.datetime64("2031-01-01") + i), toss=(h, v)[rng.integers(2)],
            noise=rng.integers(0, 20, 4).tolist(), coin=int(rng.integers(2)),
        )  # fmt: skip


def pick(game, home, draw, away):
    return (draw, home, away)[game.lead]


def sets(game):
    return " ".join(["6-3"] * (game.hs + 1) + ["6-7(4)"] * (game.vs + 1))


def both_views(row):
    def rows(g):
        turned = {"h": g.v, "v": g.h, "hs": g.vs, "vs": g.hs, "lead": -g.lead}
        return [row(g, True), row(SimpleNamespace(**{**vars(g), **turned}), False)]

    return rows


# The header, a game's cells, and what the reading must find: draws, margins, home sides.
# fmt: off
EXPORTS = {
    "cricket": ("id,team1,team2,toss_winner,toss_decision,result,winner,win_by_runs,umpire1,umpire2",
        lambda g: [g.i, g.h, g.v, g.toss, "bat", "normal" if g.lead else "tie", g.w or "", g.noise[0], f"U{g.noise[1]}", f"U{g.noise[1] + 1}"], "d"),
    "cricket with margins": ("Team1,Team2,TossWinner,WinningTeam,WonBy,Margin",
        lambda g: [g.h, g.v, g.toss, g.w, "Runs", g.ws - g.ls], "m"),
    "cricket in sentences": ("Team 1,Team 2,Result",
        lambda g: [g.h, g.v, f"{g.w} won by {g.ws} runs" if g.lead else "Match tied"], "d"),
    "any name for the winner": ("x1,x2,took_it", lambda g: [g.h, g.v, g.w], ""),
    "no known name": ("Mannschaft,Gegner,Gewonnen von", lambda g: [g.h, g.v, g.w], ""),
    "a toss beside an unknown name": ("team1,team2,toss_winner,champion", lambda g: [g.h, g.v, g.toss, g.w], ""),
    "a toss beside scores": ("team1,team2,opened,score1,score2", lambda g: [g.h, g.v, g.toss, g.hs, g.vs], "dm"),
    "the loser's name": ("player1,player2,loser", lambda g: [g.h, g.v, g.l], ""),
    "the winner's scores first": ("team1,team2,winner,winner_score,loser_score", lambda g: [g.h, g.v, g.w, g.ws, g.ls], "m"),
    "basketball schedule": ("Date,Start (ET),Visitor/Neutral,PTS,Home/Neutral,PTS,,,Attend.",
        lambda g: [g.date, "7:30p", g.v, g.vs, g.h, g.hs, "Box Score", "", 18_000 + g.i], "mh"),
    "hockey schedule": ("Date,Visitor,G,Home,G,,LOG", lambda g: [g.date, g.v, g.vs, g.h, g.hs, "OT" * g.coin, "2:31"], "mh"),
    "gridiron schedule": ("Week,Day,Date,Time,Winner/tie,,Loser/tie,,PtsW,PtsL,YdsW,YdsL",
        lambda g: [g.i // 4, "Sun", g.date, "1:00PM", g.w or g.h, "@" * (g.lead < 0), g.l or g.v, "boxscore", g.ws, g.ls, *g.noise[:2]], "dmh"),
    "a signed result beside scores": ("game_id,gameday,away_team,away_score,home_team,home_score,location,result,total,away_coach,home_coach",
        lambda g: [f"g{g.i}", g.date, g.v, g.vs, g.h, g.hs, "Home", g.hs - g.vs, g.hs + g.vs, f"Coach {g.vid}", f"Coach {g.hid}"], "dmh"),
    "away's result, borne out by scores": ("away,home,away_score,home_score,result", lambda g: [g.v, g.h, g.vs, g.hs, pick(g, "L", "D", "W")], "dmh"),
    "a flag that knows no draws": ("home,away,home_goals,away_goals,home_win", lambda g: [g.h, g.v, g.hs, g.vs, int(g.lead > 0)], "dmh"),
    "a team's log": (",date,time,comp,round,day,venue,result,gf,ga,opponent,xg,xga,formation,referee,team",
        both_views(lambda g, home: [g.i, g.date, "16:30", "League", f"Week {g.i}", "Sun", "Home" if home else "Away", pick(g, "W", "D", "L"), g.hs, g.vs, g.v, 1.5, 0.7, "4-3-3", f"Ref {g.noise[0]}", g.h]), "dmh"),
    "a log of matchups": ("TEAM_ABBREVIATION,GAME_ID,GAME_DATE,MATCHUP,WL,PTS,PLUS_MINUS",
        both_views(lambda g, home: [g.h, g.i, g.date, f"{g.h} {'vs.' if home else '@'} {g.v}", pick(g, "W", "", "L"), g.hs, g.hs - g.vs]), "h"),
    "a log with copies": ("gameorder,_iscopy,date_game,team_id,pts,elo_i,opp_id,opp_pts,opp_elo_i,game_location,game_result,forecast",
        both_views(lambda g, home: [g.i, int(not home), g.date, g.h, g.hs, 1500.5, g.v, g.vs, 1490.5, "H" if home else "A", pick(g, "W", "", "L"), 0.6]), "mh"),
    "a log without dates": ("school,opponent,points_for,points_against", both_views(lambda g, _: [g.h, g.v, g.hs, g.vs]), "dm"),
    "a schedule with xG": ("Wk,Day,Date,Time,Home,xG,Score,xG,Away,Venue", lambda g: [1, "Fri", g.date, "20:00", g.h, g.noise[0] / 7, f"{g.hs}–{g.vs}", g.noise[1] / 7, g.v, f"{g.h} Park"], "dmh"),
    "full time and half time": ("Round,Date,Team 1,FT,HT,Team 2", lambda g: [1, g.date, g.h, f"{g.hs}-{g.vs}", f"{g.coin}-{1 - g.coin}", g.v], "dm"),
    "glued initials": ("Date,Season,home,visitor,hgoal,vgoal,division", lambda g: [g.date, 2031, g.h, g.v, g.hs, g.vs, 1], "dmh"),
    "long names": ("Home Team Name,Home Team Goals,Away Team Goals,Away Team Name,Half-time Home Goals,Half-time Away Goals,Home Team Initials,Away Team Initials",
        lambda g: [g.h, g.hs, g.vs, g.v, *g.noise[:2], g.h[:3].upper(), g.v[:3].upper()], "dmh"),
    "German": ("Datum,Heim,Gast,Ergebnis", lambda g: [g.date, g.h, g.v, f"{g.hs}:{g.vs} (0:0)"], "dmh"),
    "Portuguese": ("data,mandante,visitante,vencedor,mandante_Placar,visitante_Placar", lambda g: [g.date, g.h, g.v, g.w or "-", g.hs, g.vs], "dmh"),
    "a language that we do not know": ("koti,vieras,koti_maalit,vieras_maalit", lambda g: [g.h, g.v, g.hs, g.vs], "dm"),
    "toto": ("home,away,result", lambda g: [g.h, g.v, pick(g, 1, "X", 2)], "dh"),
    "ranking points are no scores": ("Date,Winner,Loser,WRank,LRank,WPts,LPts,W1,L1,Wsets,Lsets,Comment",
        lambda g: [g.date, g.w, g.l, *g.noise, g.coin, 1, g.ws, g.ls, "Completed"], "m"),
    "a tournament of ids": ("Season,DayNum,WTeamID,WScore,LTeamID,LScore,WLoc,NumOT",
        lambda g: [2031, g.i, pick(g, g.hid, 0, g.vid), g.ws, pick(g, g.vid, 0, g.hid), g.ls, pick(g, "H", "", "A"), 0], "mh"),
    "sets": ("player1,player2,score", lambda g: [g.h, g.v, sets(g)], "m"),
    "corners with careers": ("R_fighter,B_fighter,R_odds,B_odds,Winner,R_wins,B_wins,R_Stance,B_Stance",
        lambda g: [g.h, g.v, -150, 130, pick(g, "Red", "Draw", "Blue"), *g.noise[:2], "Orthodox", ("Orthodox", "Southpaw")[g.coin]], "d"),
    "online chess": ("id,rated,turns,victory_status,winner,white_id,white_rating,black_id,black_rating",
        lambda g: [f"x{g.i}", "TRUE", 40, "mate" if g.lead else "draw", pick(g, "white", "draw", "black"), g.h, 1500 + g.noise[0], g.v, 1500], "d"),
    "an arena with answers": ("id,model_a,model_b,response_a,response_b,winner_model_a,winner_model_b,winner_tie",
        lambda g: [g.i, g.h, g.v, f"Yes, {g.i}\nand more", f"No; {g.i}", *(int(g.lead == k) for k in (1, -1, 0))], "d"),
    "chosen and rejected": ("prompt,chosen,rejected,chosen_model,rejected_model", lambda g: ["Hi", f"{'word ' * 30}{g.i}", f"{'other ' * 30}{g.i}", g.w, g.l], ""),
    "sides counted from 0": ("model_0,model_1,label", lambda g: [g.h, g.v, int(g.lead < 0)], ""),
    "sides and winner both": ("home,away,winner,loser", lambda g: [g.h, g.v, g.w or "draw", g.l or "draw"], "dh"),
    "no header, scores between": (None, lambda g: [g.date, g.h, g.hs, g.v, g.vs], "dm"),
    "no header, a winner": (None, lambda g: [g.h, g.v, g.w], ""),
    "no header, a score line": (None, lambda g: [g.h, g.v, pick(g, "1-0", "1/2-1/2", "0-1")], "d"),
    "both names and a winner": ("fight,winner", lambda g: [f"{g.h} vs {g.v}", g.w], ""),
    "a club's id is not the player's": ("white_player,white_club_id,black_player,black_club_id,result", lambda g: [g.h, g.hid // 2, g.v, g.vid // 2, pick(g, "1-0", "½-½", "0-1")], "d"),
    "a toss that was won or lost": ("Team,Opposition,Toss,Result", lambda g: [g.h, f"v {g.v}", ("won", "lost")[g.coin], pick(g, "won", "tied", "lost")], "d"),
    "pools called A and B": ("Pool,Team A,Team B,A,B", lambda g: ["AB"[g.coin], g.h, g.v, g.hs, g.vs], "dm"),
    "away at home, in one cell": ("Matchup,Away Score,Home Score", lambda g: [f"{g.v} @ {g.h}", g.vs, g.hs], "mh"),
    "and with a score line": ("Game,Score", lambda g: [f"{g.v} @ {g.h}", f"{g.vs}-{g.hs}"], "mh"),
    "home scores, and a column for the host": ("team1,team2,home_team,home_score,away_score", lambda g: [*(g.h, g.v)[:: 1 - 2 * g.coin], g.h, g.hs, g.vs], "dmh"),
    "methods as letters": ("winner,loser,method", lambda g: [g.w, g.l, "DT"[g.coin]], ""),
    "1 for the side listed first": ("blue_team,red_team,winner", lambda g: [g.h, g.v, pick(g, 1, 0, 2)], ""),
    "pitchers beside teams": ("Tm,Opp,W/L,Win,Loss", lambda g: [g.h, g.v, pick(g, "W-wo", "", "L"), f"P{g.noise[0]}", f"P{g.noise[0] + 1}"], ""),
    "the loser's side": ("Player A,Player B,Loser", lambda g: [g.h, g.v, pick(g, "B", "", "A")], ""),
    "the least preferred": ("item1,item2,least_preferred", lambda g: [g.h, g.v, g.l], ""),
    "goals conceded": ("home,away,home_goals_conceded,away_goals_conceded", lambda g: [g.h, g.v, g.vs, g.hs], "dmh"),
    "a venue before the opponent": ("Date,Team,Opponent,Result", both_views(lambda g, home: [g.date, g.h, f"{'vs' if home else '@'} {g.v}", pick(g, "W", "T", "L")]), "dh"),
    "a chess result in a player's log": ("Date,Player,Opponent,Colour,Result", both_views(lambda g, white: [g.date, g.h, g.v, "White" if white else "Black", ("½-½", "1-0", "0-1")[g.lead if white else -g.lead]]), "d"),
    "the winner's margin, and a name": ("team1,team2,margin,won_by", lambda g: [g.h, g.v, g.ws - g.ls, g.w], "m"),
    "French letters": ("Joueur,Adversaire,Résultat", lambda g: [g.h, g.v, pick(g, "V", "N", "D")], "d"),
    "1, N and 2": ("Domicile,Extérieur,Résultat", lambda g: [g.h, g.v, pick(g, 1, "N", 2)], "dh"),
    "one title over two scores": ("Player 1,Player 2,Result,", lambda g: [g.h, g.v, g.hs, g.vs], "dm"),
    "ids written as floats": ("id1,id2,winner_id", lambda g: [g.hid, g.vid, pick(g, f"{g.hid}.0", "", f"{g.vid}.0")], ""),
    "a tie-break for the last set": ("player1,player2,score", lambda g: [g.h, g.v, "6-4 3-6 " + pick(g, "(10-7)", "", "(7-10)")], ""),
    "seeds before names": ("Winner,Loser", lambda g: [f"({g.noise[0] + 1}) " * g.coin + g.w, g.l], ""),
    "officials who also play": ("winner,loser,referee,scorer", lambda g: [g.w, g.l, *[t for t in TEAMS if t not in (g.h, g.v)][g.coin :: 3]], ""),
    "Swedish titles": ("Hemmalag,Bortalag,Hemmamål,Bortamål", lambda g: [g.h, g.v, g.hs, g.vs], "dm"),
}
# fmt: on


def written(header, cells, games):
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerows([header.split(",")] if header else [])
    for game in games:
        row = cells(game)
        writer.writerows(row if isinstance(row[0], list) else [row])
    return text.getvalue()


def summary(a, b, lead, home):
    """A game, whichever side is listed first."""
    return (a, b, lead, home) if a < b else (b, a, -lead, -home)


@pytest.mark.parametrize("count", [12, 300])
@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_reads_as_the_games_that_were_played(export, count, write):
    header, cells, has = EXPORTS[export]
    games = list(played(count, draws="d" in has))
    matches = sr.read_matches(write(written(header, cells, games)))
    names = {str(100 + i): team for i, team in enumerate(TEAMS)}
    leads = matches.outcome if "m" in has else [lead for *_, lead in rows_of(matches)]
    homes = matches.home if "h" in has else np.zeros(len(matches))
    found = [
        summary(names.get(a, a), names.get(b, b), lead, home)
        for (a, b, _), lead, home in zip(rows_of(matches), leads, homes, strict=True)
    ]
    truth = [summary(g.h, g.v, g.hs - g.vs if "m" in has else g.lead, "h" in has) for g in games]
    assert Counter(found) == Counter(truth)
    assert (matches.date is not None) == (games[0].date in written(None, cells, games[:1]))
