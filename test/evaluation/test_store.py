"""The finished runs of a study on disk."""

from lmb_sensor_control import Config
from lmb_sensor_control.evaluation import store


def test_a_link_left_by_a_moved_source_file_is_ignored(tmp_path, monkeypatch, caplog):
    module = tmp_path / "package/evaluation/store.py"
    module.parent.mkdir(parents=True)
    module.write_text("source = 1\n")
    monkeypatch.setattr(store, "__file__", str(module))
    store.RunStore(tmp_path / "runs", "stay", Config(), None).save(0, {"ospa": 1.5})

    module.with_name("moved.py").symlink_to(tmp_path / "gone.py")
    assert store.RunStore(tmp_path / "runs", "stay", Config(), None).load(0) == {"ospa": 1.5}
    assert "another version" not in caplog.text

    module.write_text("source = 2\n")
    store.RunStore(tmp_path / "runs", "stay", Config(), None)
    assert "another version" in caplog.text
