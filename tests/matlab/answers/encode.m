% Print the answer to each line of cases.txt as JSON. renew.py describes the format.
1;
function t = joined(parts), t = ['[' strjoin(parts(:)', ', ') ']']; end
function t = spelled(t), t = strrep(strrep(t, 'Inf', 'Infinity'), 'NA', 'NaN'); end
function t = encode(x)
  if issparse(x), x = full(x); end
  if ischar(x) && (isrow(x) && numel(x) || isequal(size(x), [0 0]))
    t = ['"' sprintf('\\u%04x', double(x))(1:6 * numel(x)) '"'];
    if all(x >= ' '), t = jsonencode(x); end
  elseif isscalar(x) && islogical(x), t = mat2str(x);
  elseif isscalar(x) && isnumeric(x) && imag(x) ~= 0
    t = spelled(sprintf('{"re": %.12g, "im": %.12g}', real(x), imag(x)));
  elseif isscalar(x) && isnumeric(x), t = spelled(sprintf('%.12g', real(x)));
  elseif isscalar(x) && isstruct(x)
    t = joined(cellfun(@(f) ['"' f '": ' encode(x.(f))], fieldnames(x), 'UniformOutput', false)); t([1 end]) = '{}';
  else
    if isnumeric(x) && isreal(x) && numel(x)
      items = ['[' spelled(sprintf('%.12g, ', x))(1:end - 2) ']'];
    else
      if iscell(x), items = x; else, items = num2cell(x); end
      items = joined(cellfun(@encode, items, 'UniformOutput', false));
    end
    t = sprintf('["%s", "%s", %s]', class(x), sprintf('%dx', size(x))(1:end - 1), items);
  end
end
function x = answer(code_, given_)
  if ~isempty(given_), for name_ = intersect(regexp(code_, '\w+', 'match'), fieldnames(given_)')
    eval([name_{1} ' = given_.' name_{1} ';']);
  end, end
  eval(code_);
end
function given = arguments_of(code), eval(code); clear code; for name = who', given.(name{1}) = eval(name{1}); end, end

warning off; pkg load statistics
source(fullfile(fileparts(mfilename('fullpath')), 'manual.m'));
given = []; if exist('arguments.txt', 'file'), given = arguments_of(fileread('arguments.txt')); end
for code = strsplit(fileread('cases.txt'), "\n")
  try, evalc('t = encode(answer(code{1}, given));'); catch, t = 'null'; end
  printf('%s\n', t);
end
