package dev.tieline.distributed.internal.mesh;

/** A message that the protocol does not allow. Its text says what was sent. */
public final class Violation extends Exception {
    private static final long serialVersionUID = 1;

    private Violation(String what) {
        super(what);
    }

    public static void unless(boolean allowed, String what) throws Violation {
        if (!allowed) {
            throw new Violation(what);
        }
    }
}
