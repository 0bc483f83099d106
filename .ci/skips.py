"""usage: skips.py JUNIT_FILE [--without-data]. Fails if CTest skipped a test that it should have run."""
import sys
from xml.etree import ElementTree


def main(junit_file: str, without_data: bool) -> None:
    tests = list(ElementTree.parse(junit_file).iter("testcase"))
    skipped = {test.get("name"): test.findtext("system-out", "") for test in tests if test.find("skipped") is not None}
    excused = [name for name, output in skipped.items() if without_data and "TRIBENCH_DATA" in output]
    if without_data:
        print("Without outside data, an earlier release's files are not checked, "
              f"and {len(excused)} of {len(tests)} tests were skipped:\n")
        print("".join(f"- `{name}`\n" for name in excused))
    if others := [f"{name}\n{output}" for name, output in skipped.items() if name not in excused]:
        sys.exit("CI must run these tests, and they were skipped:\n" + "\n".join(others))


if __name__ == "__main__":
    main(sys.argv[1], "--without-data" in sys.argv[2:])
