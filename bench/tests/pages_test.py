"""The pages of explain, run and optimize, in a browser. Run it in an empty folder, with tribench on the path."""
import base64
import json
import math
import struct
import subprocess
import unittest
import zlib
from pathlib import Path
from typing import Any

from browser import Browser

HOSTILE = '</script><script>console.error("ran")</script><!-- \\ <b>'
VIEWS = ["--views", "12", "--resolution", "192"]


def tribench(*arguments: str) -> str:
    return subprocess.run(["tribench", *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout


def write_rings(path: Path) -> None:
    """Four rings of two turns, each of which hides parts of itself: a plain one, a double-sided one, a mirrored
    one, and last a blended one."""
    around, across = 32, 12
    positions: list[float] = []
    indices: list[int] = []
    for i in range(around):
        for j in range(across):
            u, v = 4 * math.pi * i / around, 2 * math.pi * j / across
            reach = 1 + 0.4 * math.cos(v)
            positions += [reach * math.cos(u), reach * math.sin(u), 0.4 * math.sin(v) + 0.6 * math.sin(u / 2)]
            a, b, c, d = ((i + x) % around * across + (j + y) % across for x, y in ((0, 0), (1, 0), (1, 1), (0, 1)))
            indices += [a, b, c, a, c, d]
    data = struct.pack(f"<{len(positions)}f{3 * len(indices)}I", *positions, *(3 * indices))
    upright = [0.5 ** 0.5, 0, 0, 0.5 ** 0.5]
    path.write_text(json.dumps({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0, 1, 2, 3]}],
        "nodes": [{"mesh": 0, "name": "plain", "translation": [5, 0, -0.6]},
                  {"mesh": 1, "name": "two sides", "translation": [5.9, 0.1, 0], "rotation": upright},
                  {"mesh": 0, "name": "mirrored", "translation": [5.4, 0.3, 0.5], "scale": [-1, 1, 1]},
                  {"mesh": 2, "name": HOSTILE, "translation": [4.6, 0.5, 0.3], "rotation": upright}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1 + m, "material": m}]}
                   for m in range(3)],
        "materials": [{"name": "a"}, {"name": "b", "doubleSided": True}, {"name": "c", "alphaMode": "BLEND"}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": len(positions) // 3, "type": "VEC3"},
                      *({"bufferView": 1, "byteOffset": 4 * m * len(indices), "componentType": 5125,
                         "count": len(indices), "type": "SCALAR"} for m in range(3))],
        "bufferViews": [{"buffer": 0, "byteLength": 4 * len(positions)},
                        {"buffer": 0, "byteOffset": 4 * len(positions), "byteLength": 12 * len(indices)}],
        "buffers": [{"byteLength": len(data),
                     "uri": "data:application/octet-stream;base64," + base64.b64encode(data).decode()}],
    }))


def write_masked_rings(path: Path) -> None:
    """The same, with holes in the double-sided ring, and with two cameras."""
    write_rings(path)
    gltf = json.loads(path.read_text())
    count = gltf["accessors"][0]["count"]
    data = struct.pack(f"<{2 * count}f", *(value for i in range(count) for value in (i // 12 / 9, i % 12 / 7)))
    image = b"\x89PNG\r\n\x1a\n"
    for chunk in (b"IHDR" + struct.pack(">IIBBBBB", 2, 2, 8, 4, 0, 0, 0),
                  b"IDAT" + zlib.compress(bytes([0, 9, 0, 9, 255, 0, 9, 255, 9, 40])), b"IEND"):
        image += struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    gltf["buffers"].append({"byteLength": len(data), "uri": "data:;base64," + base64.b64encode(data).decode()})
    gltf["bufferViews"].append({"buffer": 1, "byteLength": len(data)})
    gltf["accessors"].append({"bufferView": 2, "componentType": 5126, "count": count, "type": "VEC2"})
    gltf["meshes"][1]["primitives"][0]["attributes"]["TEXCOORD_0"] = 4
    gltf["materials"][1].update(alphaMode="MASK", pbrMetallicRoughness={"baseColorTexture": {"index": 0}})
    gltf["nodes"] += [{"camera": 0, "translation": [5.5, 0.2, 3]},
                      {"camera": 0, "translation": [8, 0, 0], "rotation": [0, 0.5 ** 0.5, 0, 0.5 ** 0.5]}]
    gltf["scenes"][0]["nodes"] += [4, 5]
    gltf.update(textures=[{"source": 0}], images=[{"uri": "data:;base64," + base64.b64encode(image).decode()}],
                cameras=[{"type": "perspective", "perspective": {"yfov": 1.1, "znear": 0.1}}])
    path.write_text(json.dumps(gltf))


class Pages(unittest.TestCase):
    browser: Browser

    @classmethod
    def setUpClass(cls) -> None:
        write_rings(Path("rings.gltf"))
        tribench("explain", "rings.gltf", *VIEWS, "-o", "why")
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def tearDown(self) -> None:
        self.assertEqual(self.browser.errors, [])
        self.assertEqual(self.browser.requests, [])

    def open_viewer(self, folder: str) -> None:
        self.browser.open(Path(folder, "report.html"))
        self.assertTrue(self.browser.is_visible(".viewer"), self.browser.texts(".no-viewer"))

    def shown(self, name: str) -> list[float]:
        return [float(text.replace(",", "")) for text in self.browser.texts(f"[data-shows={name}]")]

    def picture(self) -> str:
        return str(self.browser.value("document.querySelector('canvas').toDataURL()"))

    def turn(self) -> None:
        self.browser.drag("canvas", (0.5, 0.5), (0.3, 0.58))

    def simulate(self, command: str, mesh: str, *flags: str) -> Any:
        """What tribench gives for the view that the page shows."""
        Path("view.txt").write_text(self.browser.texts("[data-shows=view]")[0])
        return json.loads(tribench(command, mesh, "--views", "view.txt", *VIEWS[2:], "--format", "json", *flags))

    def check_pane(self, side: int, mesh: str, *flags: str) -> None:
        metrics = self.simulate("score", mesh, *flags)["results"][0]["metrics"]
        self.assertGreater(metrics["fragments_shaded"], 3000)
        self.assertAlmostEqual(self.shown("fragments")[side] / metrics["fragments_shaded"], 1, delta=0.01)
        self.assertAlmostEqual(self.shown("misses")[side], metrics["acmr"], delta=0.001)

    def test_a_turned_mesh_has_the_simulators_fragments_and_causes(self) -> None:
        self.open_viewer("why")
        before = self.picture()
        self.turn()
        self.assertNotEqual(self.picture(), before)
        self.check_pane(0, "rings.gltf")
        causes = self.simulate("explain", "rings.gltf")["causes"]
        for number, cause in enumerate(("blended", "back_faces", "between_draws", "within_draws")):
            self.assertGreater(causes[cause], 0.004, cause)
            self.assertAlmostEqual(self.shown(f"cause-{number}")[0], causes[cause], delta=0.002)
        self.browser.choose(".pane + .pane select", "nearest first")
        self.check_pane(1, "rings.gltf", "--draw-order", "nearest-first")

    def test_cameras_and_depth_tests_follow_the_flags(self) -> None:
        Path("inside.txt").write_text("5.2 0.6 2.2  5.3 0 0  70\n")
        for views, flags in (("12", ["--camera", "perspective", "--draw-order", "material", "--cull", "none"]),
                             ("12", ["--hardware", "fifo:8,pixels.depth=late"]),
                             ("inside.txt", ["--hardware", "tile-deferred"])):
            with self.subTest(flags):
                tribench("explain", "rings.gltf", "--views", views, *VIEWS[2:], *flags, "-o", "other")
                self.open_viewer("other")
                self.turn()
                self.check_pane(0, "rings.gltf", *flags)

    def test_holes_are_counted_from_each_of_the_files_cameras(self) -> None:
        write_masked_rings(Path("masked.gltf"))
        for hardware in ("fifo:16", "tile-deferred", "fifo:8,pixels.depth=late"):
            with self.subTest(hardware):
                tribench("explain", "masked.gltf", "--views", "cameras", *VIEWS[2:], "--hardware", hardware,
                         "-o", "holes")
                self.open_viewer("holes")
                self.browser.choose("[name=camera]", "camera 2")
                self.assertEqual(self.browser.texts("[data-shows=view]")[0].split()[0], "8")
                self.check_pane(0, "masked.gltf", "--hardware", hardware)
                masked = self.simulate("explain", "masked.gltf", "--hardware", hardware)["causes"]["masked"]
                self.assertGreater(masked, 0.05)
                self.assertAlmostEqual(self.shown("cause-4")[0], masked, delta=0.004)

    def test_a_tap_names_a_draw_and_turns_nothing(self) -> None:
        Path("close.txt").write_text("4 0 3  4 0 0  2\n")
        tribench("explain", "rings.gltf", "--views", "close.txt", *VIEWS[2:], "-o", "close")
        self.open_viewer("close")
        before = self.picture()
        self.browser.tap("canvas", (0.5, 0.5))
        self.assertIn(": shaded ", self.browser.texts("[data-shows=pointed]")[0])
        self.assertEqual(self.picture(), before)

    def test_the_slider_goes_through_the_draws_and_names_stay_text(self) -> None:
        self.open_viewer("why")
        self.assertEqual(self.browser.texts("[data-shows=draw]")[0], HOSTILE)
        self.assertIn(HOSTILE, self.browser.texts("td"))
        self.assertEqual(self.browser.value("document.scripts.length"), 3)
        whole, before = self.shown("fragments")[0], self.picture()
        self.browser.drag("[name=progress]", (0.99, 0.5), (0.12, 0.5))
        self.assertEqual(self.browser.texts("[data-shows=draw]")[0], "plain")
        self.assertTrue(0 < self.shown("fragments")[0] < whole / 3)
        self.assertNotEqual(self.picture(), before)

    def test_each_colouring_is_another_picture(self) -> None:
        self.open_viewer("why")
        pictures = set()
        for colour in ("overdraw", "misses", "cause", "order"):
            self.browser.choose("[name=colour]", colour)
            pictures.add(self.picture())
        self.assertEqual(len(pictures), 4)

    def test_without_webgl_the_still_pictures_show(self) -> None:
        self.open_viewer("why")
        self.assertFalse(self.browser.is_visible(".gallery img"))
        script = self.browser.call("Page.addScriptToEvaluateOnNewDocument",
                                   source="HTMLCanvasElement.prototype.getContext = () => null")
        self.addCleanup(self.browser.call, "Page.removeScriptToEvaluateOnNewDocument", **script)
        self.browser.open(Path("why/report.html"))
        self.assertFalse(self.browser.is_visible(".viewer"))
        self.assertTrue(self.browser.is_visible(".gallery img"))
        self.assertIn("no WebGL 2", self.browser.texts(".no-viewer")[0])

    def test_optimize_shows_a_file_before_it_was_written_over(self) -> None:
        write_rings(Path("mended.gltf"))
        tribench("optimize", "mended.gltf", "-o", "mended.gltf", "-a", "tipsify", "--hardware", "fifo:16",
                 "--single-sided", *VIEWS, "--report", "mended")
        self.open_viewer("mended")
        self.turn()
        self.check_pane(0, "rings.gltf")
        self.check_pane(1, "mended.gltf")
        self.assertLess(self.shown("fragments")[1], 0.97 * self.shown("fragments")[0])

    def test_a_run_has_its_orders_and_filters_its_rows(self) -> None:
        Path("suite.toml").write_text("""datasets = ["knot:600", "rings.gltf"]
            algorithms = ["input", "random", "sander", "front-to-back"]
            hardware = ["fifo:16", "fifo:8"]
            views = [{ views = 12, resolution = 192 }]""")
        tribench("run", "suite.toml", "-o", "run")
        tribench("report", "run", "-o", "merged")
        self.open_viewer("merged")
        self.browser.choose("[name=mesh]", "rings")
        self.assertEqual(self.browser.texts(".pane:first-child option"), ["input", "sander", "random"])
        self.turn()
        self.check_pane(1, "rings.gltf", "-a", "sander")
        self.browser.choose(".filters label:nth-child(3) select", "sander")
        self.assertEqual(self.browser.texts(".filtered tbody tr:not([hidden]) td:nth-child(3)"), ["sander"] * 4)
        self.browser.open(Path("merged/report.html"), width=360)
        self.assertLessEqual(self.browser.value("document.documentElement.scrollWidth"), 360)

    def test_errors_and_requests_would_be_noticed(self) -> None:
        Path("faulty.html").write_text("<img src='elsewhere.png'><script>missing()</script>")
        self.browser.open(Path("faulty.html"))
        self.assertIn("missing is not defined", " ".join(self.browser.errors))
        self.assertIn("elsewhere.png", " ".join(self.browser.requests))
        self.browser.errors.clear()
        self.browser.requests.clear()


if __name__ == "__main__":
    unittest.main()
