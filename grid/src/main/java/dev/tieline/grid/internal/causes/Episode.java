package dev.tieline.grid.internal.causes;

import java.util.List;

/**
 * A cause, and the frames through which it lasted, counted from 0.
 *
 * @param rivals the causes that the readings cannot tell from it
 * @param misfit what it explains over those frames, in squared sigmas
 * @param applied whether a correction applies it
 */
public record Episode(
        Cause cause,
        List<Cause> rivals,
        long first,
        long last,
        String firstLabel,
        String lastLabel,
        double misfit,
        boolean applied) {}
