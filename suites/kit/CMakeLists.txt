# What several suites share. It has no cases of its own.
add_layer(kit USES mbconform::api)
