package dev.tieline.live.internal.c37;

/** A message with a sound checksum and a content that cannot be. Its text is a clause. */
public final class Malformed extends Exception {
    private static final long serialVersionUID = 1;

    Malformed(String clause) {
        super(clause);
    }
}
