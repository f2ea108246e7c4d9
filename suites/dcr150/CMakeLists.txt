# From the Schneider layer it takes only the calendar.
add_layer(dcr150_suite USES mbconform::mapped_suite mbconform::schneider_suite)
