# The Python package's binaries, laid out as in the build folder. A wheel can hold no links.
set(native ripa/native)
set_property(TARGET ripa_library PROPERTY VERSION)
set_property(TARGET ripa_library PROPERTY SOVERSION)
set_target_properties(ripa ripa_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS ripa ripa_library DESTINATION ${native})
install(FILES python/ripa_command.py DESTINATION .)
install_examples(${native}/${share})

# tools/build_wheel.py names a folder with the data of the libraries that it bundles.
if(RIPA_BUNDLE)
    install(DIRECTORY ${RIPA_BUNDLE}/ DESTINATION ${native}/${share}/bundle)
endif()
