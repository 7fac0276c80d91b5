package dev.tieline.live.internal.solving;

/** What becomes of frames. The calls come one at a time, from any thread, and none may wait. */
public interface Outcomes {
    /** As soon as it can be, in order; a frame that others have overtaken is left out. */
    void latest(Solved solved);

    /** Each frame goes to this or to {@link #skipped}, in order. */
    void solved(Solved solved);

    void skipped(Skipped skipped);
}
