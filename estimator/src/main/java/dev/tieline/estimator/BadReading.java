package dev.tieline.estimator;

/**
 * A reading that was judged bad.
 *
 * @param index its place in the frame
 * @param value what was read
 * @param estimate what the estimated state says that it should be
 * @param residualSigmas their difference, in sigmas
 */
public record BadReading(int index, double value, double estimate, double residualSigmas) {}
