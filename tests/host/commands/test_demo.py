import json

from ecgcart.cli import main


def test_the_demo_finds_what_was_injected_and_writes_its_report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["demo"]) == 0
    folder = tmp_path / "ecgcart-demo"
    summary = json.loads((folder / "result.json").read_text())["summary"]
    assert (summary["qtd"]["verdict"], summary["st"]["verdict"]) == ("positive", "positive")
    assert (folder / "report.html").read_text("utf-8").count('class="verdict positive"') == 3
    assert "report.html" in capsys.readouterr().out


def test_a_file_in_place_of_the_folder_is_refused_and_kept(tmp_path, capsys):
    (tmp_path / "out").write_text("mine")
    assert main(["demo", "--out", str(tmp_path / "out")]) == 2
    assert str(tmp_path / "out") in capsys.readouterr().err
    assert (tmp_path / "out").read_text() == "mine"
