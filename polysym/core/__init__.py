"""What every stage needs: errors, precision, evaluation of formulas, quadrature."""
