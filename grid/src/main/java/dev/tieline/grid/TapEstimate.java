package dev.tieline.grid;

/**
 * A transformer whose ratio or shift is estimated, in one frame. Where its steps are known and one is far likelier than the next, it has that step's value.
 *
 * @param branch the number of the transformer
 * @param ratio as in {@link Branch#tap}
 * @param shift in degrees
 * @param ratioStd the standard deviation of the ratio before any rounding, as least squares has it without the bad readings, where the branches are off by up to {@link Diagnosis#MODEL_TOLERANCE}; NaN if the ratio is given
 * @param shiftStd the same for the shift
 */
public record TapEstimate(int branch, double ratio, double shift, double ratioStd, double shiftStd) {}
