package dev.tieline.estimator;

/** How an estimator treats the residuals r, each divided by its sigma. More methods may be added. */
public enum Method {
    /** Weighted least squares: the sum of r²/2. */
    WLS,
    /** Huber's loss: the sum of r²/2 where |r| is at most lambda, else lambda |r| - lambda²/2. */
    HUBER,
    /** Least absolute value: the sum of |r|. Centralized only. */
    LAV,
    /** Least squares, removing the reading with the largest normalised residual while that is bad. Centralized only. */
    LNR,
    /** Huber's loss, with lambda lowered for each outlier in rounds, which removes its bias. Centralized only. */
    REWEIGHTED
}
