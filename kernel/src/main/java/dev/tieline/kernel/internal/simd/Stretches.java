package dev.tieline.kernel.internal.simd;

/**
 * Cuts loops into short stretches, from and to an index. HotSpot compiles a method whole only once it has been called
 * often; until then it compiles the loop alone, and boxes the vectors that enter it. Stretches also let a caller do
 * several things to rows while those are in the nearest cache. A stretch adds to the sums that it is given.
 */
public final class Stretches {
    static final int LENGTH = 256;

    /** The end of the stretch that begins at an index. */
    public static int end(int from, int count) {
        return Math.min(count, from + LENGTH);
    }

    /** Work space for so many values of each index of a stretch, which may be longer than usual by one. */
    public static Lanes scratch(Simd simd, int each) {
        return simd.allocate(each * (LENGTH + 1));
    }

    /** Something to do with two indices. */
    public interface Action {
        Action NONE = (first, second) -> {};

        void apply(int first, int second);
    }

    private Stretches() {}

    /**
     * Does each action to each stretch below a count. Give each action one hot loop: compiled together, several exhaust
     * HotSpot's budget for inlining, and it boxes their vectors.
     */
    public static void forEach(int count, Action... actions) {
        for (int from = 0; from < count; from += LENGTH) {
            for (Action action : actions) {
                action.apply(from, Math.min(count, from + LENGTH));
            }
        }
    }
}
