add_layer(sim USES mbconform::profile)
# Hides the cases' value codec, so that a call to it does not compile.
target_compile_definitions(mbconform_sim PRIVATE MBCONFORM_SIMULATOR)
