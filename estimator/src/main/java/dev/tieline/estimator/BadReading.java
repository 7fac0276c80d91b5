package dev.tieline.estimator;

import java.util.List;

/**
 * A reading that was judged bad.
 *
 * @param index its place in the frame
 * @param value what was read
 * @param estimate what the estimated state says that it should be
 * @param residualSigmas their difference, in sigmas
 * @param indistinguishableFrom the readings whose fault would look the same; only {@link Method#LNR} finds them
 */
public record BadReading(
        int index, double value, double estimate, double residualSigmas, List<Integer> indistinguishableFrom) {}
