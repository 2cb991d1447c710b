# Read after FFmpeg's own Makefile: builds all but the final link, and tells CMake how to do that.
depthmovie-parts: $(FF_STATIC_DEP_LIBS) $(foreach program,$(AVPROGS-yes),$(OBJS-$(program)))
	{ $(foreach program,$(AVPROGS-yes),echo 'set(FFMPEG_OBJECTS_$(program) $(OBJS-$(program)))';) \
	  echo 'set(FFMPEG_ARCHIVES $(FF_STATIC_DEP_LIBS))'; \
	  echo 'set(FFMPEG_SYSTEM_LIBS $(filter-out $(ALLFFLIBS:%=-l%),$(FF_EXTRALIBS)))'; \
	  echo 'set(FFMPEG_FFPLAY_LIBS $(EXTRALIBS-ffplay))'; } > parts.cmake
