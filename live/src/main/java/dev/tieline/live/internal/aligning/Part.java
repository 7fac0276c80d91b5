package dev.tieline.live.internal.aligning;

import dev.tieline.live.internal.c37.Rate;
import dev.tieline.live.internal.c37.Times;
import dev.tieline.live.internal.channels.Wiring;

/**
 * What one stream gives one frame.
 *
 * @param time its slot
 * @param arrival the {@link Times#elapsed} time of its last byte
 */
record Part(int stream, Rate rate, int nominal, long time, long arrival, Wiring.Readings readings) {}
