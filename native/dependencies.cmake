# Finds Eigen, makes the target `suitesparse` of AMD and LDL, and sets CHOLMOD_LIBRARY if the optional binary is to be built.

function(require_found variable apt dnf brew)
  if(NOT ${variable})
    message(FATAL_ERROR "${variable} was not found. Install it with one of\n"
      "  sudo apt-get install ${apt}\n  sudo dnf install ${dnf}\n  brew install ${brew}")
  endif()
endfunction()

find_path(EIGEN_INCLUDE_DIR Eigen/Core PATH_SUFFIXES eigen3)
require_found(EIGEN_INCLUDE_DIR libeigen3-dev eigen3-devel eigen)

if(AUGLAG_SUITESPARSE_SOURCE)
  enable_language(C)
  set(source ${AUGLAG_SUITESPARSE_SOURCE})
  add_library(suitesparse STATIC
    ${source}/AMD/Source/amd_2.c
    ${source}/AMD/Source/amd_defaults.c
    ${source}/AMD/Source/amd_post_tree.c
    ${source}/AMD/Source/amd_postorder.c
    ${source}/LDL/Source/ldl.c)
  set_target_properties(suitesparse PROPERTIES COMPILE_OPTIONS "" C_VISIBILITY_PRESET hidden)
  target_include_directories(suitesparse SYSTEM PUBLIC
    ${source}/AMD/Include ${source}/LDL/Include ${source}/SuiteSparse_config)
else()
  find_path(SUITESPARSE_INCLUDE_DIR amd.h PATH_SUFFIXES suitesparse)
  find_library(AMD_LIBRARY NAMES libamd.a amd)
  find_library(LDL_LIBRARY NAMES libldl.a ldl)
  find_library(SUITESPARSE_CONFIG_LIBRARY NAMES libsuitesparseconfig.a suitesparseconfig)
  foreach(variable SUITESPARSE_INCLUDE_DIR AMD_LIBRARY LDL_LIBRARY SUITESPARSE_CONFIG_LIBRARY)
    require_found(${variable} libsuitesparse-dev suitesparse-devel suite-sparse)
  endforeach()
  add_library(suitesparse INTERFACE)
  target_include_directories(suitesparse SYSTEM INTERFACE ${SUITESPARSE_INCLUDE_DIR})
  target_link_libraries(suitesparse INTERFACE ${AMD_LIBRARY} ${LDL_LIBRARY} ${SUITESPARSE_CONFIG_LIBRARY})
endif()

find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse)
if(NOT AUGLAG_CHOLMOD OR NOT CHOLMOD_INCLUDE_DIR OR WIN32)
  set(CHOLMOD_LIBRARY "")
elseif(CMAKE_CROSSCOMPILING)
  # The target's CHOLMOD is not here. Linking needs only its name, so an empty library of that name stands in.
  file(GLOB headers ${CHOLMOD_INCLUDE_DIR}/cholmod*.h)
  foreach(header ${headers})
    file(STRINGS ${header} line REGEX "^#define CHOLMOD_MAIN_VERSION")
    if(line MATCHES "([0-9]+)")
      set(version ${CMAKE_MATCH_1})
    endif()
  endforeach()
  file(TOUCH ${PROJECT_BINARY_DIR}/empty.cpp)
  add_library(cholmod SHARED ${PROJECT_BINARY_DIR}/empty.cpp)
  set_target_properties(cholmod PROPERTIES SOVERSION ${version} LIBRARY_OUTPUT_DIRECTORY stand-in)
  set(CHOLMOD_LIBRARY -Wl,--push-state,--no-as-needed cholmod -Wl,--pop-state)
else()
  find_library(CHOLMOD_LIBRARY cholmod)
endif()
