add_layer(runner
  USES mbconform::profile mbconform::result
  PRIVATE spdlog::spdlog Threads::Threads)
