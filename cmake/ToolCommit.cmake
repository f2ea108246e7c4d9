# cmake -DSOURCE=DIR -DOUTPUT=FILE -P ToolCommit.cmake
#
# Writes the one source file that knows the commit, and leaves it alone while that stays the same.
set(commit "")
if(EXISTS ${SOURCE}/.git)
  execute_process(COMMAND git --no-optional-locks describe --always --abbrev=12 --dirty=-modified --exclude=*
    WORKING_DIRECTORY ${SOURCE} OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
file(CONFIGURE OUTPUT ${OUTPUT} CONTENT "namespace mbconform::app {\nconst char* tool_commit() { return \"${commit}\"; }\n}\n")
