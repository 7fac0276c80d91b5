/** Benchmarks beside peers, and experiments. Start them with {@code bench/run}. Nothing here is for other programs. */
@NullMarked
package dev.tieline.bench;

import org.jspecify.annotations.NullMarked;
