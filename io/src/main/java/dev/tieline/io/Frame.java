package dev.tieline.io;

/**
 * One set of readings.
 *
 * @param label its time or name, as the file spells it
 * @param readings one for each meter and then for each control, in per unit and degrees; NaN where it is missing
 */
public record Frame(String label, double[] readings) {}
