// The few places where Embree 3 and Embree 4 differ.
#pragma once

#if TRIBENCH_EMBREE_MAJOR >= 4
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

namespace tribench {

#if TRIBENCH_EMBREE_MAJOR >= 4
using RayContext = RTCRayQueryContext;

// Calls the geometry's occlusion filter for each hit of a packet of 16 rays.
inline void trace_packet(const int* valid, RTCScene scene, RayContext& context, RTCRay16& rays) {
  rtcInitRayQueryContext(&context);
  RTCOccludedArguments arguments;
  rtcInitOccludedArguments(&arguments);
  arguments.context = &context;
  arguments.flags = RTC_RAY_QUERY_FLAG_COHERENT;
  rtcOccluded16(valid, scene, &rays, &arguments);
}

inline void trace_ray(RTCScene scene, RTCRay& ray) { rtcOccluded1(scene, &ray); }
#else
using RayContext = RTCIntersectContext;

inline void trace_packet(const int* valid, RTCScene scene, RayContext& context, RTCRay16& rays) {
  rtcInitIntersectContext(&context);
  context.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
  rtcOccluded16(valid, scene, &context, &rays);
}

inline void trace_ray(RTCScene scene, RTCRay& ray) {
  RayContext context;
  rtcInitIntersectContext(&context);
  rtcOccluded1(scene, &context, &ray);
}
#endif

}  // namespace tribench
