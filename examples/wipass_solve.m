function wipass_solve(instances_file, solutions_file)
% A solver for `wipass check --command`, in the language common to MATLAB and GNU Octave.
% It covers the base problem and the limits. Replace solve_one with your own.

in = fopen(instances_file, 'r');
out = fopen(solutions_file, 'w');
names = regexp(strtrim(fgetl(in)), ',', 'split');
fprintf(out, 'id,status,x,strong_user,p_feed,p_direct,beta,a1,a2,p_total\n');
line = fgetl(in);
while ischar(line)
    cells = regexp(strtrim(line), ',', 'split');
    values = str2double(cells);
    values(isnan(values)) = Inf;  % an empty cell is an absent limit
    answer = solve_one(cell2struct(num2cell(values), names, 2));
    if isempty(answer)
        fprintf(out, '%s,infeasible,,,,,,,,\n', cells{1});
    else
        % 17 digits read back exactly; csvwrite's default of 5 would fail the check.
        fprintf(out, '%s,optimal%s\n', cells{1}, sprintf(',%.17g', answer));
    end
    line = fgetl(in);
end
fclose(in);
fclose(out);
end

function answer = solve_one(p)
% Returns [x, strong_user, p_feed, p_direct, beta, a1, a2, p_total], or [] if infeasible.
xs = [p.x1, p.x2];
across = [p.y1, p.y2].^2 + p.height^2;
noises = [p.noise1, p.noise2];
targets = [p.gamma1, p.gamma2];

% The best position minimizes B_t, over x = 0 and each order's larger stationary root.
candidates = 0;
for s = 1:2
    weights = targets .* noises;
    weights(s) = weights(s) * (1 + targets(3 - s));
    weights = weights / sum(weights);
    centre = sum(weights .* xs);
    spread = sum(weights .* ((xs - centre).^2 + across));
    if p.alpha^2 * spread <= 1
        root = centre - p.alpha * spread / (1 + sqrt(1 - p.alpha^2 * spread));
        candidates(end + 1) = min(max(root, 0), p.length); %#ok<AGROW>
    end
end
constant = p.xi * (299792458 / (4 * pi * p.frequency))^2;
offset = Inf;
for at = candidates
    b = noises .* ((at - xs).^2 + across) * exp(p.alpha * at) / (p.gain_relay * constant);
    [~, s] = min(b);
    here = targets(3 - s) * b(3 - s) + (1 + targets(3 - s)) * targets(s) * b(s);
    if here < offset
        offset = here; x = at; strong = s; floors = b;
    end
end

weak = 3 - strong;
relay_noise = p.noise_relay + p.si;
slope = (sum(targets) + prod(targets)) * relay_noise / p.gain_relay;
growth = p.gain_relay * slope + relay_noise;
p_direct = p.gamma_direct * p.noise_direct / p.gain_direct;
headroom = p.p_bs_max - p_direct - slope;
highest = min(p.beta_max^2, (p.p_relay_max - p.gain_relay * offset) / growth);
if headroom <= 0 || highest <= 0 || offset / headroom > highest
    answer = [];
    return
end
u = min(highest, max(sqrt(p.eta_relay * offset / (p.eta_bs * growth)), offset / headroom));

q = zeros(1, 2);
q(strong) = targets(strong) * (relay_noise / p.gain_relay * u + floors(strong));
q(weak) = targets(weak) * (q(strong) + relay_noise / p.gain_relay * u + floors(weak));
p_feed = sum(q) / u;
output = u * (p_feed * p.gain_relay + relay_noise);
p_total = (p_feed + p_direct) / p.eta_bs + output / p.eta_relay + p.pc_bs + p.pc_relay;
answer = [x, strong, p_feed, p_direct, sqrt(u), q / sum(q), p_total];
end
