add_layer(scenario_suite USES mbconform::api)
