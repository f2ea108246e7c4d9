add_layer(pact_suite USES mbconform::runner)
