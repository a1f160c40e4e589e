// Uses the report on a site in Chromium, by mouse and keyboard.
#include <gtest/gtest.h>

#include "io/text/pose_file.hpp"
#include "report/chromium.hpp"
#include "report/site_report.hpp"
#include "report/survey/drawn_site.hpp"

namespace gravreg::report {
namespace {

using Spot = test::Chromium::Spot;

/// A hotel of two storeys. Stations 0, 3 and 6 are in the lower corridor, and 10 and 13 in the upper.
class Viewer : public testing::Test {
protected:
    void SetUp() override {
        if (!test::Chromium::is_installed()) GTEST_SKIP() << "needs chromium";
    }

    test::Chromium open() const {
        write_site_report(folder_ / "report.html", site_, drawn_.source());
        return test::Chromium(folder_ / "report.html");
    }

    static std::string dot(int station) { return ".shown [data-mark=station-" + std::to_string(station) + "] .dot"; }
    static double apart(Spot a, Spot b) { return std::hypot(a.x - b.x, a.y - b.y); }
    static std::string tab(test::Chromium& page) { return page.evaluate("text('[aria-selected=true]')"); }
    /// What the card gives under a heading.
    static std::string figure(test::Chromium& page, const std::string& heading) {
        return page.evaluate("all('#card dt').find(dt => dt.textContent === '" + heading +
                             "').nextSibling.textContent");
    }

    test::TempFolder folder_;
    test::DrawnSite drawn_{{"hotel", 2, 16}, 8000};
    site::SiteResult& site_ = drawn_.result;
};

TEST_F(Viewer, ZoomsAndPansByMouseAndKeyboard) {
    test::Chromium page = open();
    const Spot home = page.find(dot(3));
    const auto span = [&] { return apart(page.find(dot(0)), page.find(dot(3))); };
    const auto expect_true_scale_bar = [&] {
        const double pixels = page.evaluate("all('.shown .frame > .rule')[0].getBBox().width");
        const double metres = page.evaluate("parseFloat(text('.shown .length'))");
        EXPECT_NEAR(span() * metres / pixels, site_.stations[3].position.head<2>().norm(), 0.02);
    };
    const double whole = span();
    expect_true_scale_bar();

    page.wheel(home, -400);
    EXPECT_GT(span(), 2 * whole);
    EXPECT_LT(apart(page.find(dot(3)), home), 2);
    expect_true_scale_bar();
    page.drag(home, {home.x + 70, home.y - 40});
    EXPECT_LT(apart(page.find(dot(3)), {home.x + 70, home.y - 40}), 2);
    EXPECT_EQ(page.evaluate("all('.picked').length"), 0);

    page.press("ArrowRight");
    EXPECT_NEAR(page.find(dot(3)).x, home.x + 10, 2);
    const Spot below = page.find(dot(3));
    page.press("PageUp");
    EXPECT_EQ(tab(page), "Storey 2");
    EXPECT_LT(apart(page.find(dot(13)), below), 50);
    page.press("PageDown");
    page.press("0");
    EXPECT_NEAR(span(), whole, 0.1);
    page.press("+");
    EXPECT_NEAR(span(), 1.6 * whole, 0.1);
    page.click(".zoom button:nth-child(2)");
    EXPECT_NEAR(span(), whole, 0.1);

    page.click("[role=tab]:nth-child(3)");
    EXPECT_EQ(tab(page), "Section A");
    EXPECT_LT(page.find(dot(10)).y, page.find(dot(0)).y - 30);
    EXPECT_EQ(page.evaluate("Promise.all(all('image').map(image => image.decode())).then(done => done.length)"), 4);
}

TEST_F(Viewer, PicksStationsAndLinksWithTheirFigures) {
    site_.stations[1].covariance = Eigen::Vector3d(1e-6, 4e-6, 9e-6).asDiagonal();
    site_.stations[1].hangs_on_one_link = true;
    site_.links[0].rms = 0.0042;
    test::Chromium page = open();
    page.click(dot(1));
    EXPECT_EQ(page.evaluate("text('#card h3')"), "s2");
    EXPECT_EQ(figure(page, "σy (mm)"), "2.0");
    EXPECT_EQ(figure(page, "Status"), "hangs on one link");
    EXPECT_EQ(page.evaluate("all('.shown .hanging').length"), 1);

    page.click(".shown [data-mark=link-0] .reach");
    EXPECT_EQ(figure(page, "RMS (mm)"), "4.2");
    EXPECT_EQ(figure(page, "Row for the links file"), "s2,s1,forbid");
    page.click("#card code");
    EXPECT_EQ(page.evaluate("getSelection().toString()"), "s2,s1,forbid");
    page.click("#card [data-pick=station-0]");
    EXPECT_EQ(figure(page, "Status"), "reference");

    page.click("#stations [data-pick=station-14]");
    EXPECT_EQ(tab(page), "Storey 2");
    EXPECT_EQ(page.evaluate("text('.shown .mark.picked text')"), "s15");
    page.evaluate("all('.shown [data-mark=station-11]')[0].focus()");
    page.press("Enter");
    EXPECT_EQ(page.evaluate("text('#card h3')"), "s12");
    page.press("Escape");
    EXPECT_EQ(page.evaluate("all('.picked, #card h3').length"), 0);
}

TEST_F(Viewer, ShowsWhereAScanLeftOutWouldFitAndKeepsNamesAsText) {
    const std::string odd = "=</td><img src=x onerror=\"document.title='ran'\">,é";
    drawn_.leave_out(4, {4, 14});
    site_.title = site_.stations[4].name = site_.stations[4].note = site_.stations[2].name = odd;
    test::Chromium page = open();
    page.click(".shown .place circle");
    EXPECT_EQ(page.evaluate("text('#card h3')"), odd);
    EXPECT_EQ(figure(page, "Cause"), "fits several places");
    page.click("#card [data-pick=station-4-place-1]");
    EXPECT_EQ(tab(page), "Storey 2");
    EXPECT_LT(apart(page.find(".shown .place.picked circle"), page.find(dot(14))), 1);
    EXPECT_EQ(page.evaluate("all('#card code')[1].textContent"),
              "\"'=</td><img src=x onerror=\"\"document.title='ran'\"\">,é\",s14,try,scan-5-place-2.tfm");
    EXPECT_EQ(page.evaluate("decodeURIComponent(all('#card [download$=\"2.tfm\"]')[0].href.split(',')[1])"),
              io::format_pose(pose_rows(site_.stations[4].rivals[1].pose)));
    EXPECT_EQ(page.evaluate("all('img').length"), 0);
}

TEST_F(Viewer, OnTheMapNorthCoordinatesAndEllipsesAreTrue) {
    site::ControlResult& control = drawn_.put_on_map({465000, 5249000, 410});
    const Eigen::Vector3d from = site_.stations[3].position;
    control.points.push_back(
        {"North", site::ControlRole::kControl, from + Eigen::Vector3d(0, 2, 0), {0, 0, 0}, {3}, true, ""});
    site_.stations[3].covariance = Eigen::Vector3d(1e-6, 9e-6, 1e-6).asDiagonal();
    test::Chromium page = open();
    const auto bearing = [&](const std::string& selector) -> double {
        return page.evaluate("(m => Math.atan2(m.b, m.a))(all('" + selector + "')[0].getScreenCTM())");
    };
    const Spot station = page.find(dot(3)), point = page.find(".shown .point path");
    const double north = std::atan2(point.y - station.y, point.x - station.x);
    EXPECT_GT(std::cos(bearing(".shown .compass") - 90 * kDegree - north), 0.998);
    EXPECT_GT(std::abs(std::cos(bearing(".shown ellipse") - north)), 0.998);
    EXPECT_NEAR(page.evaluate("(e => e.rx.baseVal.value / e.ry.baseVal.value)(all('.shown ellipse')[0])"), 3, 0.05);

    page.click(dot(3));
    EXPECT_NEAR(page.evaluate("+text('.readout').split(/ +/)[1]"), from.x(), 0.05);
    EXPECT_NEAR(page.evaluate("+text('.readout').split(/ +/)[3]"), from.y(), 0.05);
    page.click(".shown .point path");
    EXPECT_NEAR(std::stod(figure(page, "N (m)")), from.y() + 2, 0.001);
}

TEST_F(Viewer, PrintsEverySheetAndGoesOnWorking) {
    test::Chromium page = open();
    page.click(dot(1));
    const Spot before = page.find(dot(1));
    const std::string pdf = page.call("Page.printToPDF").at("data");
    EXPECT_GT(pdf.size(), 20000U);
    EXPECT_LT(apart(page.find(dot(1)), before), 1);
    EXPECT_EQ(page.evaluate("text('#card h3')"), "s2");

    page.call("Emulation.setEmulatedMedia", {{"media", "print"}});
    EXPECT_EQ(page.evaluate("all('.sheet').filter(sheet => sheet.checkVisibility()).length"), 4);
    EXPECT_EQ(page.evaluate("all('#viewer button, code, #card').filter(part => part.checkVisibility()).length"), 0);
}

}  // namespace
}  // namespace gravreg::report
