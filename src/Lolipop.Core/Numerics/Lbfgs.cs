using System.Numerics.Tensors;

namespace Lolipop.Core.Numerics;

/// <summary>A smooth function to minimise, with an estimate of its curvature.</summary>
internal interface IObjective
{
    double Evaluate(double[] point, double[] gradient);

    /// <summary>Multiplies a gradient, in place, by an approximation of the inverse Hessian.</summary>
    void Precondition(double[] gradient);
}

/// <summary>Limited-memory BFGS. It starts from the objective's own preconditioner, which library versions don't take.</summary>
internal static class Lbfgs
{
    private const int MostHalvings = 20;

    /// <summary>
    /// Improves <paramref name="point"/>, and says whether the gain still to be had fell under <paramref name="tolerance"/>.
    /// </summary>
    public static bool Minimise(IObjective objective, double[] point, int iterations, double tolerance)
    {
        var (gradient, nextGradient, next) = (new double[point.Length], new double[point.Length], new double[point.Length]);
        var history = new List<(double[] Move, double[] Change, double Curvature)>();
        var value = objective.Evaluate(point, gradient);
        for (var iteration = 0; iteration < iterations; iteration++)
        {
            var direction = Direction(objective, gradient, history);
            var slope = TensorPrimitives.Dot<double>(direction, gradient);
            if (!(slope > 2 * tolerance))
            {
                return true;
            }

            for (var (halvings, step) = (0, 1.0); ; halvings++, step /= 2)
            {
                TensorPrimitives.MultiplyAdd(direction, -step, point, next);
                if (objective.Evaluate(next, nextGradient) is var reached && reached <= value - (1e-4 * step * slope))
                {
                    value = reached;
                    break;
                }

                if (halvings == MostHalvings)
                {
                    return true;
                }
            }

            var (move, change) = (direction, gradient);
            TensorPrimitives.Subtract<double>(next, point, move);
            TensorPrimitives.Subtract<double>(nextGradient, gradient, change);
            if (TensorPrimitives.Dot<double>(move, change) is var curvature and > 0)
            {
                history.Add((move, change, curvature));
            }

            next.CopyTo(point, 0);
            gradient = [.. nextGradient];
        }

        return false;
    }

    private static double[] Direction(
        IObjective objective, double[] gradient, List<(double[] Move, double[] Change, double Curvature)> history)
    {
        double[] direction = [.. gradient];
        var shares = new double[history.Count];
        for (var i = history.Count - 1; i >= 0; i--)
        {
            shares[i] = TensorPrimitives.Dot<double>(history[i].Move, direction) / history[i].Curvature;
            TensorPrimitives.MultiplyAdd(history[i].Change, -shares[i], direction, direction);
        }

        objective.Precondition(direction);
        for (var i = 0; i < history.Count; i++)
        {
            var correction = shares[i] - (TensorPrimitives.Dot<double>(history[i].Change, direction) / history[i].Curvature);
            TensorPrimitives.MultiplyAdd(history[i].Move, correction, direction, direction);
        }

        return direction;
    }
}
