// JSON that is edited as text.
#include <gmock/gmock.h>

#include "formats/numbering.hpp"
#include "gltf/document.hpp"
#include "gltf/json_text.hpp"
#include "support/data.hpp"
#include "tribench/types/portable.hpp"

namespace tribench::testing {
namespace {

TEST(JsonAsText, KeepsWhatIsNotChangedByteForByte) {
  const std::string before =
      "{ \"a\" : [ 1.50 , {\"b\":\"}\\\",\"} ],\n \"big\":123456789012345678901234567890, \"\\u0063\":{ } }\n";
  gltf::JsonText json(before);
  EXPECT_EQ(json["a"].at(1)["b"].text(), "\"}\\\",\"");
  EXPECT_EQ(json["c"].size(), 0U);
  EXPECT_EQ(json.text(), before);
  json["c"].set("n", 7);
  json["a"].insert(1, gltf::JsonText("null"));
  json["a"].erase_at(0);
  json["a"].at(1).erase("b");
  EXPECT_EQ(json.text(),
            "{ \"a\" : [ null, {} ],\n \"big\":123456789012345678901234567890, \"\\u0063\":{\"n\":7 } }\n");
}

}  // namespace
}  // namespace tribench::testing
