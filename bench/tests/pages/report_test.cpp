// The report and `fetch`, as a user meets them.
#include <fmt/format.h>
#include <unistd.h>

#include "program.hpp"
#include "suite/process.hpp"
#include "tribench/reports/document.hpp"

namespace tribench::testing {
namespace {

using suite::find_program;

namespace fs = std::filesystem;

const std::string hostile = R"(=<script>alert(1)<a> 'b' "c" `touch ran` d|e_f $g @h %s \n {i} & λ 猫)";

// Clicks a heading twice, and leaves what it saw in the page.
constexpr const char* probe = R"(<script>addEventListener('load', () => {
  const table = document.querySelector('table.filtered');
  const heading = [...table.tHead.rows[0].cells].find(cell => cell.textContent === 'ACMR');
  const values = () => [...table.tBodies[0].rows].map(row => Number(row.cells[heading.cellIndex].textContent));
  const sorted = sign => values().every((value, i, all) => i === 0 || sign * (value - all[i - 1]) >= 0);
  const seen = [sorted(1)];
  for (const sign of [1, -1]) {
    heading.querySelector('button').click();
    seen.push(sorted(sign));
  }
  const broken = [...document.images].filter(image => image.naturalWidth === 0).length;
  const spill = document.documentElement.scrollWidth > innerWidth;
  document.body.textContent = `sorted ${seen}; requests ${performance.getEntriesByType('resource').length}; ` +
      `broken ${broken}; spill ${spill}; scripts ${document.scripts.length}; first ${table.tBodies[0].rows[0].cells[0].textContent}`;
});</script>)";

class Report : public Program {
 protected:
  // Two meshes with that name, so that it reaches titles, captions and cells.
  void run_hostile_suite() {
    folder.write("meshes/" + hostile + "_4.obj", two_squares);
    folder.write("meshes/" + hostile + "_5.obj", std::string(two_squares) + "f 1 5 8\n");
    folder.write("meshes/s.toml", R"(datasets = "."
      algorithms = ["input", "random", "sander"]
      hardware = ["fifo:3", "fifo:8"]
      views = [{ views = 12, resolution = 32 }])");
    const Outcome outcome = run("run meshes/s.toml -o out");
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    ASSERT_THAT(outcome.err, Not(HasSubstr("notice")));
  }

  [[nodiscard]] Outcome browse(const std::string& page) const {
    folder.write("out/probe.html", page + probe);
    return shell(fmt::format(
        "timeout 300 chromium --headless {} --disable-gpu --disable-3d-apis --disable-quic --no-first-run "
        "--disable-background-networking "
        "--disable-component-update --disable-sync --host-resolver-rules='MAP * ~NOTFOUND' --window-size=500,800 "
        "--user-data-dir=\"$(mktemp -d -p .)\" --enable-logging=stderr --dump-dom \"file://$PWD/out/probe.html\"",
        ::geteuid() == 0 ? "--no-sandbox" : ""));
  }

  [[nodiscard]] std::string text(const std::string& file) const { return read_file(folder / file); }
};

TEST_F(Report, SortsInABrowserWithNoErrorAndNoRequest) {
  if (find_program("chromium").empty()) GTEST_SKIP() << "chromium is not installed";
  run_hostile_suite();
  const std::string page = text("out/report.html");
  EXPECT_THAT(page, HasSubstr("data:image/svg+xml"));
  EXPECT_THAT(page, HasSubstr("data:image/png"));
  const Outcome seen = browse(page);
  EXPECT_THAT(seen.out, HasSubstr("sorted false,true,true; requests 0; broken 0; spill false; scripts 4; first "
                                  "=&lt;script&gt;alert(1)&lt;a&gt; 'b' \"c\" `touch ran` d|e_f"));
  EXPECT_THAT(seen.err, Not(HasSubstr(":CONSOLE")));

  // The same checks do notice a page that asks for another file.
  const Outcome control = browse(page + "<img src='elsewhere.png'>");
  EXPECT_THAT(control.out, HasSubstr("broken 1"));
  EXPECT_THAT(control.err, HasSubstr(":CONSOLE"));
}

TEST_F(Report, TheViewerWorksInABrowser) {
  for (const char* program : {"chromium", "python3"}) {
    if (find_program(program).empty()) GTEST_SKIP() << program << " is not installed";
  }
  const Outcome outcome = shell("timeout 600 python3 -B '" TRIBENCH_SOURCE_DIR "/bench/tests/pages_test.py'");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
}

// The suite as it is but for its meshes, which are small ones with names of the same length.
TEST_F(Report, TheDefaultRunFitsOneScreen) {
  std::string suite = read_file(TRIBENCH_SOURCE_DIR "/bench/suites/default.toml");
  const std::size_t first = suite.find("datasets = ");
  suite.replace(first, suite.find('\n', first) - first, "datasets = ['knot:000300', 'knot:00400', 'helix:00300']");
  const Outcome outcome = run("run " + folder.write("s.toml", suite) + " -o out");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const std::vector<std::string> lines = split(outcome.out + outcome.err, '\n');
  EXPECT_LE(lines.size(), 40U);
  for (const std::string& line : lines) EXPECT_LE(line.size(), 100U) << line;
  for (const char* word : {"\nbeam ", "\nlayered ", "fifo:16", "rdna", "% below", "The report is out/report.html\n"})
    EXPECT_THAT(outcome.out, HasSubstr(word));
  EXPECT_EQ(split(text("out/results.csv"), '\n').size(), 62U);
}

TEST_F(Report, ThePageHoldsNoMoreMeshDataThanItsLimit) {
  folder.write("s.toml", "datasets = ['knot:500', 'knot:120000']\nviews = 0\n");
  ASSERT_EQ(run("run s.toml -o out").status, 0);
  EXPECT_GT(text("out/report.html").size(), 1U << 20);
  EXPECT_THAT(text("out/report.html"), Not(HasSubstr("leaves out")));
  ASSERT_EQ(run("report out -o small --viewer-limit 1").status, 0);
  EXPECT_LT(text("small/report.html").size(), 1U << 20);
  EXPECT_THAT(text("small/report.html"), ::testing::AllOf(HasSubstr("leaves out knot:120000."), HasSubstr("<canvas")));
  ASSERT_EQ(run("explain knot:500 --views 12 -o none --viewer-limit 0").status, 0);
  EXPECT_THAT(text("none/report.html"), ::testing::AllOf(HasSubstr("data:image/png"), Not(HasSubstr("<canvas"))));
  EXPECT_FALSE(fs::exists(folder / "none/viewer"));
}

TEST_F(Report, OptimizeShowsAFolderAndAPlan) {
  folder.write("in/a.obj", two_squares);
  folder.write("in/bad.obj", "v 0 0 0\nf 1 2 3\n");
  EXPECT_EQ(run("optimize in -o in/out -a tipsify --views 12 --report page").status, 2);
  EXPECT_THAT(text("page/report.html"), ::testing::AllOf(HasSubstr("Optimized 1 of 2 files"), HasSubstr("bad.obj"),
                                                         HasSubstr(R"({"name":"after")")));
  // The viewer draws only static orders, and the still pictures any.
  ASSERT_EQ(run("optimize knot:500 -o plan.json -a kim-lee --views 12 --report plan").status, 0);
  EXPECT_THAT(text("plan/report.html"),
              ::testing::AllOf(HasSubstr("Overdraw, after"), Not(HasSubstr(R"({"name":"after")"))));
}

TEST_F(Report, ATableWiderThanItsPageIsSetInParts) {
  if (find_program("pdflatex").empty()) GTEST_SKIP() << "pdflatex is not installed";
  Table table{.title = "wide", .headings = {"mesh"}, .rows = {{{"Ganfaul"}}}, .spans = {{""}}};
  for (int c = 0; c < 48; ++c) {
    table.spans[0].push_back(fmt::format("method {}", c / 4));
    table.headings.emplace_back("paper");
    table.rows[0].push_back({fmt::format("{}.125", c), c + 0.125});
  }
  folder.write("wide.tex", to_latex(table));
  folder.write("all.tex", to_latex(Document{.sections = {{.tables = {{.table = table, .file = "wide"}}}}}));
  const Outcome latex = shell("pdflatex -halt-on-error -interaction=nonstopmode all.tex");
  EXPECT_EQ(latex.status, 0);
  EXPECT_THAT(latex.out, Not(HasSubstr("Overfull")));
  EXPECT_EQ(
      shell("grep -c ^Ganfaul wide.tex; grep -o '[.]125' wide.tex | wc -l; grep -o 'method' wide.tex | wc -l").out,
      "3\n48\n12\n");
}

TEST_F(Report, NamesStayTextInEveryFileAndTheLatexCompiles) {
  if (find_program("pdflatex").empty()) GTEST_SKIP() << "pdflatex is not installed";
  run_hostile_suite();
  EXPECT_EQ(shell("find . -name ran").out, "");
  EXPECT_THAT(shell("cat out/tables/03*.csv").out, HasSubstr("\n\"'=<script>"));
  EXPECT_THAT(shell("cat out/tables/03*.md").out,
              HasSubstr(R"(=&lt;script&gt;alert(1)&lt;a&gt; 'b' "c" \`touch ran\` d\|e\_f)"));
  EXPECT_THAT(shell("cat out/tables/03*.tex").out, HasSubstr("\\toprule"));
  const Outcome latex = shell("cd out/tables && pdflatex -halt-on-error -interaction=nonstopmode all.tex");
  EXPECT_EQ(latex.status, 0) << latex.out;
  for (const char* extension : {"svg", "pdf", "csv", "gp"}) {
    EXPECT_EQ(shell(fmt::format("find out/figures -name '*.{}' -size +0 | wc -l", extension)).out, "14\n") << extension;
  }
}

TEST_F(Report, GnuplotTakesNamesAsText) {
  for (const std::string& name : {std::string("'`touch ran`'<b>&_^{x}@y%d\\n"), std::string("\"`touch ran`\";\\")}) {
    Figure figure{"", "", name, name, false, false, {}, {{name, name, {0, 1}, {1, 2}}}, "f"};
    for (const bool by_category : {false, true}) {
      if (by_category) figure.categories = {"%s'`touch ran`", "<b>"};
      folder.write("f.csv", to_csv(figure_data(figure)));
      folder.write("f.gp", to_gnuplot(figure));
      const Outcome drawn = shell("gnuplot f.gp");
      EXPECT_EQ(drawn.status, 0) << drawn.err;
      EXPECT_FALSE(fs::exists(folder / "ran"));
      EXPECT_THAT(text("f.svg"), HasSubstr(name[0] == '"' ? name : "'`touch ran`'&lt;b>&amp;_^{x}@y%d\\n"));
      if (by_category) {
        EXPECT_THAT(text("f.svg"), HasSubstr(">%s'`touch ran`<"));
      }
    }
  }
}

TEST_F(Report, WithoutGnuplotTheTablesAreWrittenWithANotice) {
  folder.write("s.toml", "datasets = 'knot:500'\nalgorithms = ['random', 'tipsify']\nviews = 0\n");
  const Outcome outcome = shell("program=$(command -v tribench); PATH=/nowhere $program run s.toml -o out");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("gnuplot is not installed"));
  EXPECT_THAT(text("out/report.html"), HasSubstr("gnuplot is not installed"));
  EXPECT_THAT(text("out/report.html"), HasSubstr("tipsify has the lowest ACMR"));
  EXPECT_EQ(shell("ls out/tables/01*.{md,csv,tex} out/figures/01*.{gp,csv}").status, 0);
}

TEST_F(Report, PicturesAreBoundedAndFollowTheirResults) {
  folder.write("s.toml", "datasets = [{ source = 'knot', sizes = [300, 400, 500, 600, 700] }]\nviews = 0\n");
  ASSERT_EQ(run("run s.toml -o out").status, 0);
  EXPECT_EQ(shell("ls out/pictures | wc -l").out, "9\n");
  ASSERT_EQ(run("report out -o merged").status, 0);
  EXPECT_EQ(shell("diff -r out/pictures merged/pictures").status, 0);
  ASSERT_EQ(shell("rm -r out/pictures && tribench report out -o bare").status, 0);
  EXPECT_THAT(text("bare/report.html"), HasSubstr("9 pictures are left out"));
}

TEST_F(Report, ScoreWritesPicturesAloneAndOverdrawShowsTheOrder) {
  folder.write("near.obj", two_squares);
  folder.write("front", "0 0 1\n");
  ASSERT_EQ(run("score near.obj -a input -a front-to-back -a back-to-front --views front --images p").status, 0);
  EXPECT_EQ(shell("ls p | grep -c png; ls p | wc -l").out, "9\n9\n");
  EXPECT_EQ(shell("cmp p/*input-overdraw* p/*back-to-front-overdraw*").status, 0);
  EXPECT_EQ(shell("cmp p/*input-overdraw* p/*front-to-back-overdraw*").status, 1);
}

// The datasets' tests have the same downloads over HTTP on loopback.
TEST_F(Report, FetchShowsTermsChecksTheHashAndGoesOn) {
  TRIBENCH_NEED_DATA(spot, "meshes/spot_5856.obj");
  folder.write("mirror/spot_5856.obj", read_file(spot));
  folder.write("mirror/cow_5804.obj", "not a cow");
  const std::string fetch = "TRIBENCH_DATA= TRIBENCH_CACHE=cache TRIBENCH_MIRROR=file://$PWD/mirror tribench fetch ";
  const Outcome outcome = shell(fetch + "cow spot");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("nothing was kept"));
  EXPECT_THAT(outcome.out, HasSubstr("terms:  public domain\n  downloaded"));
  EXPECT_EQ(shell("ls -A cache").out, "spot_5856.obj\n");
  EXPECT_THAT(shell(fetch + "spot").out, HasSubstr("already here"));
  EXPECT_THAT(shell(fetch + "spott").err, HasSubstr("did you mean 'spot'"));
}

}  // namespace
}  // namespace tribench::testing
