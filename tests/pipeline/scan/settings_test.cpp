// Config files and presets.
#include "pipeline/scan/settings.hpp"

#include <set>

#include "io/file/file_error.hpp"
#include "support/files.hpp"

namespace gravreg::test {
namespace {

Settings from_text(const std::string& text) {
    const TempFolder folder;
    Settings settings;
    apply_config(folder.write("site.conf", text), settings);
    return settings;
}

TEST(Config, ReadsEveryKeyOfVersionOne) {
    const Settings settings = from_text(
        "version = 1\nvoxel = 0.25\ngravity = 0,-1,0\nsearch = single\nfrontend = pcl\nrefine = no\nremove-ground = "
        "yes\n");
    EXPECT_EQ(fingerprint(settings),
              "voxel=0.25 gravity=0,-1,0 search=single frontend=pcl refine=no remove-ground=yes");
}

TEST(Config, ReadsOtherSpellings) {
    for (const char* text :
         {"\xEF\xBB\xBF# site\r\n\r\nVoxel: 0,25 # metres\r\ngravity = 0 -9,5 0\r\n", "voxel;0,25\rgravity;0;-9,5;0",
          "voxel\xC2\xA0= 0.25\ngravity=0,-9.5,0", "\"voxel\" = \"0.25\"\ngravity = [0, -9.5, 0]\n"}) {
        const Settings settings = from_text(text);
        EXPECT_EQ(settings.voxel, 0.25) << text;
        EXPECT_EQ(settings.gravity, (Direction{0, -9.5, 0})) << text;
    }
}

TEST(Config, NamesTheFileAndLineOfAFault) {
    for (const std::string line :
         {"voxle = 1", "voxel = 0", "voxel", "gravity = 0,0", "refine = maybe", "version = 2"}) {
        try {
            from_text("# site\n" + line);
            ADD_FAILURE() << line;
        } catch (const io::FileError& error) {
            EXPECT_TRUE(contains(error.what(), "site.conf: line 2")) << error.what();
        }
    }
}

TEST(Presets, AreTheFilesInConfig) {
    std::set<std::string> different;
    for (const std::string& name : preset_names()) {
        Settings built_in;
        apply_preset(name, built_in);
        EXPECT_EQ(fingerprint(built_in), fingerprint(from_text(read_file(source_path("config/" + name + ".conf")))));
        different.insert(fingerprint(built_in));
    }
    EXPECT_EQ(different.size(), 3U);
}

}  // namespace
}  // namespace gravreg::test
