// What bridge.c calls, in the form in which emscripten's linker takes it.
mergeInto(LibraryManager.library, {
  /** @param {number} fraction */
  web_tell_progress: function (fraction) { Module['onProgress'](fraction); },
  /** @param {number} json */
  web_tell_file: function (json) { Module['onFile'](UTF8ToString(json)); },
});
