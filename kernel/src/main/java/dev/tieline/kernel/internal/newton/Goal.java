package dev.tieline.kernel.internal.newton;

/** When a minimisation stops. */
public enum Goal {
    /** When the state is roughly right. */
    ROUGH,
    /** When the state is right to the tolerance. */
    STATE,
    /** When least squares has its objective to five digits. */
    CHI_SQUARE,
    /** On the duality gap. */
    GAP
}
