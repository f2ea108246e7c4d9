add_layer(rig USES mbconform::runner PRIVATE spdlog::spdlog)
