// EGL and OpenGL, loaded at the first call, so that the program also starts where they are not installed.
#pragma once

#ifdef TRIBENCH_HAVE_OPENGL

// The prototypes give the types. Nothing links to them, so a function that is missing below fails to link.
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glcorearb.h>

namespace tribench {

// Whether the machine has EGL.
bool load_egl();

// Throws Error if there is no such function.
void* find_gl_function(const char* name);

}  // namespace tribench

#define TRIBENCH_LOADED(name)                                                                            \
  ([] {                                                                                                  \
    static const auto function = reinterpret_cast<decltype(&::name)>(tribench::find_gl_function(#name)); \
    return function;                                                                                     \
  }())

#define eglBindAPI TRIBENCH_LOADED(eglBindAPI)
#define eglCreateContext TRIBENCH_LOADED(eglCreateContext)
#define eglGetPlatformDisplay TRIBENCH_LOADED(eglGetPlatformDisplay)
#define eglGetProcAddress TRIBENCH_LOADED(eglGetProcAddress)
#define eglInitialize TRIBENCH_LOADED(eglInitialize)
#define eglMakeCurrent TRIBENCH_LOADED(eglMakeCurrent)
#define glAttachShader TRIBENCH_LOADED(glAttachShader)
#define glBeginQuery TRIBENCH_LOADED(glBeginQuery)
#define glBindBuffer TRIBENCH_LOADED(glBindBuffer)
#define glBindBufferBase TRIBENCH_LOADED(glBindBufferBase)
#define glBindFramebuffer TRIBENCH_LOADED(glBindFramebuffer)
#define glBindRenderbuffer TRIBENCH_LOADED(glBindRenderbuffer)
#define glBindTexture TRIBENCH_LOADED(glBindTexture)
#define glBindVertexArray TRIBENCH_LOADED(glBindVertexArray)
#define glBufferData TRIBENCH_LOADED(glBufferData)
#define glCheckFramebufferStatus TRIBENCH_LOADED(glCheckFramebufferStatus)
#define glClear TRIBENCH_LOADED(glClear)
#define glCompileShader TRIBENCH_LOADED(glCompileShader)
#define glCreateProgram TRIBENCH_LOADED(glCreateProgram)
#define glCreateShader TRIBENCH_LOADED(glCreateShader)
#define glDeleteBuffers TRIBENCH_LOADED(glDeleteBuffers)
#define glDeleteQueries TRIBENCH_LOADED(glDeleteQueries)
#define glDeleteTextures TRIBENCH_LOADED(glDeleteTextures)
#define glDepthFunc TRIBENCH_LOADED(glDepthFunc)
#define glDepthMask TRIBENCH_LOADED(glDepthMask)
#define glDisable TRIBENCH_LOADED(glDisable)
#define glDisableVertexAttribArray TRIBENCH_LOADED(glDisableVertexAttribArray)
#define glDrawArrays TRIBENCH_LOADED(glDrawArrays)
#define glDrawBuffer TRIBENCH_LOADED(glDrawBuffer)
#define glDrawElements TRIBENCH_LOADED(glDrawElements)
#define glEnable TRIBENCH_LOADED(glEnable)
#define glEnableVertexAttribArray TRIBENCH_LOADED(glEnableVertexAttribArray)
#define glEndQuery TRIBENCH_LOADED(glEndQuery)
#define glFlush TRIBENCH_LOADED(glFlush)
#define glFramebufferRenderbuffer TRIBENCH_LOADED(glFramebufferRenderbuffer)
#define glFrontFace TRIBENCH_LOADED(glFrontFace)
#define glGenBuffers TRIBENCH_LOADED(glGenBuffers)
#define glGenFramebuffers TRIBENCH_LOADED(glGenFramebuffers)
#define glGenQueries TRIBENCH_LOADED(glGenQueries)
#define glGenRenderbuffers TRIBENCH_LOADED(glGenRenderbuffers)
#define glGenTextures TRIBENCH_LOADED(glGenTextures)
#define glGenVertexArrays TRIBENCH_LOADED(glGenVertexArrays)
#define glGetBufferSubData TRIBENCH_LOADED(glGetBufferSubData)
#define glGetError TRIBENCH_LOADED(glGetError)
#define glGetProgramiv TRIBENCH_LOADED(glGetProgramiv)
#define glGetQueryObjectui64v TRIBENCH_LOADED(glGetQueryObjectui64v)
#define glGetRenderbufferParameteriv TRIBENCH_LOADED(glGetRenderbufferParameteriv)
#define glGetString TRIBENCH_LOADED(glGetString)
#define glGetUniformLocation TRIBENCH_LOADED(glGetUniformLocation)
#define glLinkProgram TRIBENCH_LOADED(glLinkProgram)
#define glMemoryBarrier TRIBENCH_LOADED(glMemoryBarrier)
#define glPixelStorei TRIBENCH_LOADED(glPixelStorei)
#define glReadBuffer TRIBENCH_LOADED(glReadBuffer)
#define glRenderbufferStorageMultisample TRIBENCH_LOADED(glRenderbufferStorageMultisample)
#define glShaderSource TRIBENCH_LOADED(glShaderSource)
#define glStencilFunc TRIBENCH_LOADED(glStencilFunc)
#define glStencilOp TRIBENCH_LOADED(glStencilOp)
#define glTexImage2D TRIBENCH_LOADED(glTexImage2D)
#define glTexParameteri TRIBENCH_LOADED(glTexParameteri)
#define glUniform1f TRIBENCH_LOADED(glUniform1f)
#define glUniformMatrix3x2fv TRIBENCH_LOADED(glUniformMatrix3x2fv)
#define glUniformMatrix4fv TRIBENCH_LOADED(glUniformMatrix4fv)
#define glUseProgram TRIBENCH_LOADED(glUseProgram)
#define glVertexAttribPointer TRIBENCH_LOADED(glVertexAttribPointer)
#define glViewport TRIBENCH_LOADED(glViewport)

#endif
