add_layer(micrologic_com_suite USES mbconform::schneider_suite)
