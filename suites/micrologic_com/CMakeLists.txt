add_layer(micrologic_com_suite USES mbconform::mapped_suite mbconform::schneider_suite)
