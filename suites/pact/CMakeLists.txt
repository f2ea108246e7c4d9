add_layer(pact_suite USES mbconform::schneider_suite)
