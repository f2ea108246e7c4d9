add_layer(api USES mbconform::conversation mbconform::compat_headers PRIVATE mbconform::safety)
