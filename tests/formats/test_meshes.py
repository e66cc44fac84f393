import pytest
import trimesh
from helpers import inspected as read


@pytest.mark.parametrize(
    ("kind", "extent", "height"),
    [("stl", [2, 3], 4), ("stl_ascii", [2, 3], 4), ("obj", [2, 3], 4), ("ply", [2, 3], 4), ("glb", [2, 4], 3)],
)
def test_meshes_are_known_by_content_and_set_on_the_ground(tmp_path, kind, extent, height):
    contents = read(tmp_path, trimesh.creation.box((2, 3, 4)).export(file_type=kind))
    assert (contents.facts()["extent"], contents.facts()["height"], contents.meshes[0].triangles[:, :, 2].min()) == (
        extent,
        height,
        0,
    )


def test_a_stray_spike_does_not_lift_terrain_into_the_air(tmp_path):
    ground = "v 0 0 0\nv 90 0 0.2\nv 0 90 0\nv 5 5 0\nv 6 5 0\nv 5 6 -15\nf 1 2 3\nf 4 5 6\n"
    contents = read(tmp_path, ground)
    assert contents.meshes[0].triangles[0, 0, 2] == 0
    assert any("strays" in sentence for sentence in contents.assumed)
    assert read(tmp_path, ground.replace("0 0 0", "0 0 -9")).meshes[0].triangles[:, :, 2].min() == 0
