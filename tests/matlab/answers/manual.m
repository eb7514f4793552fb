% What MATLAB's manual says, written plainly, for the forms that Octave lacks or answers otherwise.
1;
function d = first(A), d = [find(size(A) ~= 1, 1), 1](1); end
function v = known(v), v = v(~isnan(v))(:); end
function v = filled(v, value), v(isnan(v)) = value; end
function y = choose(condition, a, b), if condition, y = a; else, y = b; end, end
function y = or_nan(f, v), if isempty(v), y = NaN; else, y = f(v); end, end

% f takes each slice of A along these dimensions as a column, and gives a column.
function y = slices(f, A, dims)
  if nargin < 3, dims = first(A); if isequal(size(A), [0 0]), dims = [1 2]; end, end
  sides = [size(A) 1 1 1](1:4); rest = setdiff(1:4, dims);
  A = reshape(permute(double(A), [dims rest]), prod(sides(dims)), prod(sides(rest)));
  y = zeros(numel(f(ones(rows(A), 1))), columns(A));
  for k = 1:columns(A), y(:, k) = f(A(:, k)); end
  y = ipermute(reshape(y, [rows(y), ones(1, numel(dims) - 1), sides(rest)]), [dims rest]);
end

function y = statistic(name, v)
  switch name
    case {'sum', 'prod', 'any', 'all'}, y = feval(name, v, 1);
    case 'mean', y = sum(v, 1) / numel(v);
    case 'rms', y = sqrt(statistic('mean', abs(v) .^ 2));
    case 'var', y = variance(v, 0);
    case 'std', y = sqrt(variance(v, 0));
    case 'median'
      s = sort(v); n = numel(v);
      if ~n || any(isnan(v)), y = NaN; else, y = (s(floor((n + 1) / 2)) + s(ceil((n + 1) / 2))) / 2; end
    otherwise, y = or_nan(str2func(name), v);
  end
end
function y = variance(v, w)
  n = numel(v);
  if numel(w) > 1, w = w(:) / sum(w); y = sum(w .* abs(v - sum(w .* v)) .^ 2);
  else, y = sum(abs(v - sum(v) / n) .^ 2) / choose(w || n < 2, n, n - 1);
  end
end
function y = spread(name, v, w), y = variance(v, w) ^ choose(any(strfind(name, 'std')), 0.5, 1); end
function y = moving(name, v, before, after, keep)
  y = v; for k = 1:numel(v), y(k) = statistic(name(4:end), keep(v(max(k - before, 1):min(k + after, end)))); end
end

% Each member of a set is a row if all that it comes from are rows.
function y = as_set(y, varargin), y = y(:); if all(cellfun(@isrow, varargin)), y = y.'; end, end
function [c, ia, ic] = first_unique(A, varargin)
  [c, ia, ic] = unique(A, varargin{:}, 'first'); ia = ia(:); ic = ic(:);
end
function y = basic_solution(A, B)
  [Q, R, p] = qr(A, 0); r = rank(A); y = zeros(columns(A), columns(B));
  y(p(1:r), :) = R(1:r, 1:r) \ (Q(:, 1:r)' * B);
end
function y = by_qr(A, B), [Q, R] = qr(A, 0); y = R \ (Q' * B); end
