#include "embree/occluders.hpp"

namespace tribench {
namespace {

void keep_fronts(const RTCFilterFunctionNArguments* call) {
  for (unsigned i = 0, n = call->N; i < n; ++i) {
    const float facing = RTCHitN_Ng_x(call->hit, n, i) * RTCRayN_dir_x(call->ray, n, i) +
                         RTCHitN_Ng_y(call->hit, n, i) * RTCRayN_dir_y(call->ray, n, i) +
                         RTCHitN_Ng_z(call->hit, n, i) * RTCRayN_dir_z(call->ray, n, i);
    if (facing <= 0) call->valid[i] = 0;
  }
}

}  // namespace

Occluders::Occluders(const Lists& lists, std::span<const Vec3> positions, bool moving)
    : tree_(rtcNewScene(own_device()), rtcReleaseScene) {
  rtcSetSceneFlags(tree_.get(), moving ? RTC_SCENE_FLAG_ROBUST | RTC_SCENE_FLAG_DYNAMIC : RTC_SCENE_FLAG_ROBUST);
  rtcSetSceneBuildQuality(tree_.get(), moving ? RTC_BUILD_QUALITY_LOW : RTC_BUILD_QUALITY_MEDIUM);
  for (const std::vector<Index>& list : lists) {
    if (list.empty()) continue;
    RTCGeometry part = parts_.emplace_back(rtcNewGeometry(own_device(), RTC_GEOMETRY_TYPE_TRIANGLE));
    if (moving) rtcSetGeometryBuildQuality(part, RTC_BUILD_QUALITY_REFIT);
    // Embree loads 16 bytes for each vertex, hence the entry to spare.
    rtcSetSharedGeometryBuffer(part, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, positions.data(), 0, sizeof(Vec3),
                               positions.size() - 1);
    rtcSetSharedGeometryBuffer(part, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, list.data(), 0, 3 * sizeof(Index),
                               list.size() / 3);
    rtcSetGeometryOccludedFilterFunction(part, &list == lists.data() ? nullptr : keep_fronts);
    rtcAttachGeometry(tree_.get(), part);
    rtcReleaseGeometry(part);
  }
  refit();
}

void Occluders::refit() {
  for (RTCGeometry part : parts_) {
    rtcUpdateGeometryBuffer(part, RTC_BUFFER_TYPE_VERTEX, 0);
    rtcCommitGeometry(part);
  }
  rtcCommitScene(tree_.get());
  check_embree("build a scene's tree");
}

bool Occluders::stop(DVec3 origin, DVec3 direction, double distance) const {
  if (parts_.empty()) return false;
  const Vec3 o = narrow(origin), d = narrow(direction);
  RTCRay ray{o.x, o.y, o.z, 0, d.x, d.y, d.z, 0, static_cast<float>(distance), UINT32_MAX, 0, 0};
  trace_ray(tree_.get(), ray);
  return ray.tfar < 0;
}

}  // namespace tribench
