package dev.tieline.live.internal.aligning;

import dev.tieline.live.internal.c37.Rate;
import dev.tieline.live.internal.c37.Times;

/**
 * A frame with all the parts that it will get.
 *
 * @param rate that of its fastest stream
 * @param nominal the line frequency, in hertz
 * @param frequency as one of its stations reads it; NaN if none does
 * @param arrival the {@link Times#elapsed} time of its last byte
 * @param readings in per unit and degrees, and then each control's last value
 */
public record Gathered(long time, Rate rate, int nominal, double frequency, long arrival, double[] readings) {}
